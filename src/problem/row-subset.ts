import { newVector } from '../linalg/arena.js';
import { Picker } from '../linalg/picker.js';
import { select } from '../linalg/select.js';
import { reformulated } from '../linalg/terms.js';
import { constraintName, type Problem } from './problem.js';

/** The problem with only the constraints `kept`. */
export function rowSubset(outer: Problem, kept: Int32Array): Problem {
  const count = outer.constraintLower.length;
  const values = newVector(count);
  const weights = new Float64Array(count);
  const jacobian = select(outer.jacobianPattern, kept, undefined);
  const jacobianValues = new Float64Array(outer.jacobianPattern.column.length);
  const [picker, entries] = [kept, jacobian.source].map((indices) => new Picker(indices));
  const { hessian, hessianProduct, linearRows } = outer;
  return {
    ...outer,
    constraintLower: picker.gather(outer.constraintLower, newVector(kept.length)),
    constraintUpper: picker.gather(outer.constraintUpper, newVector(kept.length)),
    startMultipliers: undefined,
    linearRows: linearRows && flagsOf(linearRows, kept),
    jacobianPattern: jacobian.pattern,
    constraintName: (i) => constraintName(outer, kept[i]),
    constraints(x, out) {
      outer.constraints(x, values);
      picker.gather(values, out);
    },
    jacobian(x, out) {
      outer.jacobian(x, jacobianValues);
      entries.gather(jacobianValues, out);
    },
    hessian:
      hessian &&
      reformulated(
        hessian,
        (inner) => (x, objectiveWeight, rows, out) => inner(x, objectiveWeight, picker.scatter(rows, weights), out),
        ({ bind }) => ({ bind: (x, objectiveWeight, rows) => bind(x, objectiveWeight, picker.scatter(rows, weights)) }),
      ),
    hessianProduct:
      hessianProduct &&
      ((x, objectiveWeight, rows, v, out) => hessianProduct(x, objectiveWeight, picker.scatter(rows, weights), v, out)),
  };
}

function flagsOf(flags: Uint8Array, kept: Int32Array): Uint8Array {
  const out = new Uint8Array(kept.length);
  if (!flags.includes(0)) return out.fill(1);
  for (let k = 0; k < kept.length; k++) out[k] = flags[kept[k]];
  return out;
}
