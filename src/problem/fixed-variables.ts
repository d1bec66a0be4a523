import { allocateHessian, type Hessian } from '../linalg/hessian.js';
import { Picker } from '../linalg/picker.js';
import { gather, select } from '../linalg/select.js';
import { reformulated, type TermGroup } from '../linalg/terms.js';
import { rangesOf } from './bounds.js';
import { variableName, type Problem } from './problem.js';
import type { Reformulation } from './reformulation.js';

/** Takes out the variables whose bounds are equal. Undefined when there are none. */
export function withoutFixedVariables(outer: Problem): Reformulation | undefined {
  const count = outer.lower.length;
  const free = rangesOf(outer.lower, outer.upper);
  if (free.length === count) return undefined;

  const picker = new Picker(free);
  const whole = outer.lower.slice();
  const expand = (x: Float64Array) => picker.scatter(x, whole);
  const vector = new Float64Array(count);
  const jacobian = select(outer.jacobianPattern, undefined, free);
  const entries = new Picker(jacobian.source);
  const jacobianValues = new Float64Array(outer.jacobianPattern.column.length);
  let direction: Float64Array | undefined;
  const { hessianProduct, explainFailure } = outer;

  const problem: Problem = {
    ...outer,
    ...restrictedHessian(outer, free, expand),
    lower: picker.gather(outer.lower),
    upper: picker.gather(outer.upper),
    start: picker.gather(outer.start),
    jacobianPattern: jacobian.pattern,
    variableName: (j) => variableName(outer, free[j]),
    explainFailure: explainFailure && ((x) => explainFailure(expand(x))),
    objective: (x) => outer.objective(expand(x)),
    constraints: (x, out) => outer.constraints(expand(x), out),
    gradient(x, out) {
      outer.gradient(expand(x), vector);
      picker.gather(vector, out);
    },
    jacobian(x, out) {
      outer.jacobian(expand(x), jacobianValues);
      entries.gather(jacobianValues, out);
    },
    hessianProduct:
      hessianProduct &&
      ((x, objectiveWeight, rowWeights, v, out) => {
        direction ??= new Float64Array(count);
        hessianProduct(expand(x), objectiveWeight, rowWeights, picker.scatter(v, direction), vector);
        picker.gather(vector, out);
      }),
  };
  return {
    problem,
    inward: ({ x, y }) => ({ x: picker.gather(x), y }),
    outward: ({ x, y }, reuse) => ({ x: reuse ? expand(x) : expand(x).slice(), y }),
  };
}

function restrictedHessian(
  outer: Problem,
  free: Int32Array,
  expand: (x: Float64Array) => Float64Array,
): Partial<Problem> {
  const { hessian, hessianPattern } = outer;
  if (!hessian || !hessianPattern) return {};
  const lower = select(hessianPattern.lower, free, free);
  const factors = select(hessianPattern.factors, undefined, free);
  const [lowerEntries, factorEntries] = [lower, factors].map(({ source }) => new Picker(source));
  let whole: Hessian | undefined;
  return {
    hessianPattern: { lower: lower.pattern, factors: factors.pattern },
    hessian: reformulated(
      hessian,
      (inner) => (x, objectiveWeight, rowWeights, out) => {
        whole ??= allocateHessian(hessianPattern);
        inner(expand(x), objectiveWeight, rowWeights, whole);
        lowerEntries.gather(whole.lower.values, out.lower.values);
        factorEntries.gather(whole.factors.values, out.factors.values);
        out.weights.set(whole.weights);
      },
      ({ groups, bind, scale }) => ({
        groups: withSlotsAmong(groups, lower.source, hessianPattern.lower.column.length),
        bind: (x, objectiveWeight, rowWeights) => bind(expand(x), objectiveWeight, rowWeights),
        scale: scale && gather(scale, free),
      }),
    ),
  };
}

/** The groups for a lower triangle that keeps only the entries `kept`, out of `count`. */
function withSlotsAmong(groups: readonly TermGroup[], kept: Int32Array, count: number): TermGroup[] {
  const place = new Int32Array(count).fill(-1);
  for (let k = 0; k < kept.length; k++) place[kept[k]] = k;
  return groups.map((group) => (group.factored ? group : { ...group, slots: renumbered(group.slots, place) }));
}

function renumbered(slots: Int32Array, place: Int32Array): Int32Array {
  const out = new Int32Array(slots.length);
  for (let k = 0; k < slots.length; k++) out[k] = slots[k] < 0 ? -1 : place[slots[k]];
  return out;
}
