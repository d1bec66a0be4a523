import { InputError } from '../errors.js';
import { isList, shown } from '../model/api/handle.js';
import { ParameterBlock } from '../model/api/parameters.js';
import { originIn } from '../model/api/state.js';
import type { Element } from '../model/graph/arrays.js';
import { elementsOf } from '../model/tangents/parametric.js';
import { Sweep } from '../model/tangents/sweep.js';
import { lengthened } from '../problem/excess.js';
import type { Problem } from '../problem/problem.js';
import type { HasValue } from '../problem/source.js';
import type { Result } from '../solve/result.js';
import type { Analysis } from './analysis.js';
import { extentOf } from './directional.js';
import { formulaOf, hasBounds, lookUps, Positions, slotsOf } from './items.js';
import { judge, withoutDerivative } from './judgement.js';
import type { Gradient } from './types.js';
import { scaled } from './vectors.js';

/** A limit without a price matters when the adjoint moves it by this share of its largest entry. */
const MATTERS = 1e-7;

/** The partial derivatives of the function whose gradient is wanted. */
interface Slopes {
  readonly byX: Float64Array;
  readonly byParameters?: Float64Array;
  readonly hasMetKink?: boolean;
}

/**
 * With K the optimality system, a change of the data moves the solution by K^-1 times its push. K is symmetric, so one
 * solve with the function's own gradient gives the weights of every push at once.
 */
export async function gradientOf(analysis: Analysis, of: unknown, given: Problem, result: Result): Promise<Gradient> {
  const { subject, stance, system, active, freedom } = analysis;
  const { rows, columns } = subject.stated.jacobianPattern;
  const slopes = slopesOf(of, given, analysis, result);
  const adjoint = await system.solve(lengthened(slopes.byX, stance.columns, 0), new Float64Array(stance.held.length));
  const parameters = slopes.byParameters ?? new Float64Array(subject.origin?.data.parameters.length ?? 0);
  const byBounds = new Float64Array(columns + rows);
  let judgement;
  if (!adjoint || adjoint.ray) {
    judgement = withoutDerivative(adjoint ? 'undetermined' : 'curves-down');
    for (const list of [parameters, byBounds]) list.fill(NaN);
  } else {
    const [onBounds, along] = [scaled(adjoint.prices, -1), scaled(adjoint.moves.subarray(0, stance.columns), -1)];
    byBounds.set(onBounds.subarray(0, columns));
    byBounds.set(onBounds.subarray(stance.columns, stance.columns + rows), columns);
    const { tied } = subject;
    const sides = tied ? stance.held.map((side, k) => tied[k] || side) : stance.held;
    const pulled = parameters.length > 0 ? analysis.parametric()!.pull(along, onBounds, sides, stance) : undefined;
    parameters.forEach((_, slot) => (parameters[slot] += pulled!.gradient[slot]));
    const least = MATTERS * Math.max(...extentOf(stance, adjoint));
    const weak = active.weak.filter((k) => Math.abs(adjoint.moves[k]) > least * Math.sqrt(stance.compliance[k]));
    const turning = weak.length > 0 || slopes.hasMetKink || pulled?.hasMetKink ? weak : undefined;
    const side = `The gradient is that of ${weak.length > 0 ? 'the side where they are inactive' : 'one side'}.`;
    const corners = analysis.corners?.() ?? [];
    judgement = judge(analysis, { ...freedom, isInexact: adjoint.isInexact, turning, corners, side });
  }

  const [x, multipliers] = [byBounds.subarray(0, columns), byBounds.subarray(columns)];
  const bounds = lookUps(given, { x, boundMultipliers: x, constraintValues: multipliers, multipliers });
  const by = <T>(item: HasValue<T> | string): T => {
    const slots = slotsOf(item, given, result);
    if (slots)
      return (
        item instanceof ParameterBlock ? Float64Array.from(slots, (slot) => parameters[slot]) : parameters[slots[0]]
      ) as T;
    if (hasBounds(item)) return bounds.multiplier(item) as T;
    throw new InputError(`gradient.by takes a parameter, a variable, a constraint or a name, not ${shown(item)}.`);
  };
  return Object.defineProperty({ ...judgement, parameters }, 'by', { value: by }) as Gradient;
}

function slopesOf(of: unknown, given: Problem, { subject: { stated }, x }: Analysis, result: Result): Slopes {
  const origin = originIn(given);
  const ofElement = (element: Element): Slopes => {
    const { parameters } = origin!.data;
    const sweep = new Sweep(origin!.state.graph, [element[0]], x, parameters);
    sweep.forward(undefined, undefined);
    sweep.adjoints[sweep.slotOf(element)] = 1;
    sweep.reverse();
    const byParameters = sweep.adjoints.slice(x.length, x.length + parameters.length);
    return { byX: sweep.adjoints.slice(0, x.length), byParameters, hasMetKink: sweep.hasMetKink };
  };
  const formula = formulaOf(of, origin, result);
  const places = !formula && hasBounds(of) ? new Positions(given).of(of) : undefined;
  if (formula?.isScalar) return ofElement([formula.node, 0]);
  if (places?.length === 1) {
    const [byX, row] = [new Float64Array(x.length), places[0] - x.length];
    if (row < 0) return { byX: byX.fill(1, places[0], places[0] + 1) };
    const bodies = origin?.state.bodies.view();
    if (bodies) return ofElement([bodies[row], elementsOf(origin!.state.graph, bodies)[row]]);
    const { rowStart, column } = stated.jacobianPattern;
    const entries = new Float64Array(column.length);
    stated.jacobian(x, entries);
    for (let k = rowStart[row]; k < rowStart[row + 1]; k++) byX[column[k]] = entries[k];
    return { byX };
  }
  if (formula || places)
    throw new InputError(`gradient: ${shown(of)} has many values. Pick one with .at(i), or add them up with sum().`);
  if (!isList(of))
    throw new InputError(`gradient takes an expression, a constraint, a name or a list of weights, not ${shown(of)}.`);
  if (of.length !== x.length)
    throw new InputError(`gradient: there are ${of.length} weights for ${x.length} variables.`);
  const wrong = Array.from(of).findIndex((weight) => !Number.isFinite(weight));
  if (wrong >= 0) throw new InputError(`gradient: weight ${wrong} is ${shown(of[wrong])}, not a finite number.`);
  return { byX: Float64Array.from(of as ArrayLike<number>) };
}
