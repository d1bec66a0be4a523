import { multiply, withValues } from '../linalg/sparse.js';
import { addScaled, areEqual, dot } from '../linalg/vector.js';
import { sizeOf } from '../model/graph/arrays.js';
import type { Node } from '../model/graph/graph.js';
import { elementsOf, type Push } from '../model/tangents/parametric.js';
import { Sweep } from '../model/tangents/sweep.js';
import { lengthened } from '../problem/excess.js';
import type { Corner } from '../problem/nonsmooth.js';
import type { Problem } from '../problem/problem.js';
import type { HasValue } from '../problem/source.js';
import type { Result } from '../solve/result.js';
import type { Analysis } from './analysis.js';
import { extentOf, follow, onEqualities, reachOf, reset, targetsOf, type Followed } from './directional.js';
import { formulaOf, lookUps, type Direction } from './items.js';
import { judge, usersPosition, withoutDerivative } from './judgement.js';
import type { Subject } from './subject.js';
import type { Sensitivity } from './types.js';
import { scaled } from './vectors.js';

/** The two sides differ when their sum is above this share of the largest change. */
const LOPSIDED = 1e-6;
/** A step that shows to which side of a kink a direction leads, as a share of the sizes of what changes. */
const NUDGE = 1e-5;

export async function changeAlong(
  analysis: Analysis,
  direction: Direction,
  given: Problem,
  result: Result,
): Promise<Sensitivity> {
  const { subject, stance, system, active, freedom, x: at } = analysis;
  const ahead = await follow(stance, system, active, () => pushOf(analysis, direction, 1));
  const { answer, push } = ahead;
  const { rows, columns } = subject.stated.jacobianPattern;
  const { sense, prices } = stance;
  const hasAnswer = typeof answer !== 'string';
  const { moves, prices: rises } = hasAnswer ? answer : { moves: prices.map(() => NaN), prices: prices.map(() => NaN) };
  // The envelope theorem.
  const objective = hasAnswer ? push.objective + sense * dot(prices, targetsOf(stance, push)) : NaN;
  const ofRows = (list: Float64Array) => list.subarray(stance.columns, stance.columns + rows);
  const x = moves.slice(0, columns);
  const vectors = {
    x,
    constraintValues: ofRows(moves).slice(),
    multipliers: scaled(ofRows(rises), sense),
    boundMultipliers: scaled(rises.subarray(0, columns), sense),
  };
  addScaled(vectors.constraintValues, 1, push.rows.subarray(0, rows));
  const reach = hasAnswer ? reachOf(stance, active, push, answer) : NaN;
  if (hasAnswer && stance.columns > columns) {
    // A variable that stands for a kink need not keep to its term in a row that has no price.
    const own = ownRowChanges(subject, at, x, direction);
    for (let i = 0; i < rows; i++) if (prices[stance.columns + i] === 0) vectors.constraintValues[i] = own[i];
  }
  const corners = hasAnswer ? cornersLeft(analysis, x, direction) : [];
  const isTwoWay =
    active.weak.length === 0 &&
    freedom.dependent.length === 0 &&
    !push.hasMetKink &&
    areEqual(...onEqualities(active, push));
  const turning = hasAnswer && !isTwoWay ? await turningLimits(analysis, direction, ahead) : undefined;
  const side = 'The derivative holds for this direction only.';
  const judgement = hasAnswer
    ? judge(analysis, { ...freedom, isInexact: answer.isInexact, turning, corners, side })
    : withoutDerivative(answer);

  const plain = lookUps(given, vectors);
  const value = <T>(item: HasValue<T> | string): T => {
    const formula = formulaOf(item, subject.origin, result);
    if (!formula)
      return typeof item !== 'string' && 'handle' in item ? zeroLike(result.value(item)) : plain.value(item);
    const [changes] = tangentsOf(subject, [formula.node], at, x, direction);
    return (formula.isScalar ? changes[0] : changes) as T;
  };
  const data = { ...judgement, reach, objective, ...vectors };
  return Object.defineProperties(data, { value: { value }, multiplier: { value: plain.multiplier } }) as Sensitivity;
}

const zeroLike = <T>(value: T): T => (typeof value === 'number' ? 0 : (value as Float64Array).fill(0)) as T;

/** The kinks that the solution is on, and that this direction takes it off. */
function cornersLeft({ subject, corners, x }: Analysis, dx: Float64Array, direction: Direction): Corner[] {
  if (!corners) return [];
  const [parameters, dp] = [subject.origin?.data.parameters, direction.parameters];
  const speedOf = (values: Float64Array, changes: Float64Array) =>
    changes.reduce((most, change, k) => Math.max(most, Math.abs(change) / Math.max(1, Math.abs(values[k]))), 0);
  const speed = Math.max(speedOf(x, dx), dp ? speedOf(parameters!, dp) : 0);
  const nudged = (values: Float64Array, changes: Float64Array) =>
    values.map((value, k) => value + (NUDGE / speed) * changes[k]);
  return speed > 0 ? corners(nudged(x, dx), dp && nudged(parameters!, dp)).filter(({ hasLeft }) => hasLeft) : [];
}

function pushOf(analysis: Analysis, direction: Direction, sign: number): Push {
  const { subject, stance } = analysis;
  const { columns, held } = stance;
  const change = direction.parameters && scaled(direction.parameters, sign);
  const push: Push = change
    ? analysis.parametric()!.push(lengthened(change, subject.model!.parameters.length, 0), stance)
    : {
        objective: 0,
        gradient: new Float64Array(columns),
        rows: new Float64Array(held.length - columns),
        lower: new Float64Array(held.length),
        upper: new Float64Array(held.length),
        hasMetKink: false,
      };
  const own = subject.stated.lower.length;
  for (const side of ['lower', 'upper'] as const) {
    const [ofVariables, ofRows] = [direction[side].subarray(0, own), direction[side].subarray(own)];
    addScaled(push[side].subarray(0, own), sign, ofVariables);
    addScaled(push[side].subarray(columns, columns + ofRows.length), sign, ofRows);
  }
  subject.tied?.forEach(
    (side, k) => side && (push.lower[k] = push.upper[k] = side > 0 ? push.lower[k] : push.upper[k]),
  );
  return push;
}

/** Undefined when the opposite change has the opposite effect. Else the limits that are held on one side alone. */
async function turningLimits(analysis: Analysis, direction: Direction, ahead: Followed): Promise<number[] | undefined> {
  const { stance, system, active } = analysis;
  const heldAhead = stance.held.slice();
  reset(stance, system, active);
  const { answer: back, push } = await follow(stance, system, active, () => pushOf(analysis, direction, -1));
  const limits = [...heldAhead.keys()];
  if (typeof back === 'string' || typeof ahead.answer === 'string')
    return limits.filter(
      (k) =>
        heldAhead[k] !== stance.held[k] || (active.atLower[k] && active.atUpper[k] && push.lower[k] > push.upper[k]),
    );
  const { moves, prices } = ahead.answer;
  const isUsers = (k: number) => usersPosition(analysis, k) >= 0;
  const sum = {
    moves: moves.map((move, k) => (k < stance.columns && isUsers(k) ? move + back.moves[k] : 0)),
    prices: prices.map((rise, k) => (isUsers(k) ? rise + back.prices[k] : 0)),
  };
  const largest = Math.max(...extentOf(stance, ahead.answer), ...extentOf(stance, back));
  const isEven = Math.abs(ahead.push.objective + push.objective) <= LOPSIDED * Math.abs(push.objective);
  if (isEven && Math.max(...extentOf(stance, sum)) <= LOPSIDED * largest) return undefined;
  return limits.filter((k) => heldAhead[k] !== stance.held[k]);
}

/** The change of each element of each of the model's nodes. */
function tangentsOf(
  { origin }: Subject,
  nodes: readonly Node[],
  x: Float64Array,
  dx: Float64Array,
  direction: Direction,
) {
  const { graph } = origin!.state;
  const sweep = new Sweep(graph, nodes, x, origin!.data.parameters);
  sweep.forward(dx, direction.parameters);
  return nodes.map((node) => {
    const first = sweep.slotOf([node, 0]);
    return sweep.tangents.slice(first, first + sizeOf(graph.shapeOf(node)));
  });
}

function ownRowChanges(subject: Subject, x: Float64Array, dx: Float64Array, direction: Direction): Float64Array {
  const { stated, origin } = subject;
  const changes = new Float64Array(stated.constraintLower.length);
  if (origin) {
    const bodies = origin.state.bodies.view().subarray(0, changes.length);
    const [elements, nodes] = [elementsOf(origin.state.graph, bodies), [...new Set(bodies)]];
    const tangents = new Map(tangentsOf(subject, nodes, x, dx, direction).map((list, k) => [nodes[k], list]));
    return changes.map((_, i) => tangents.get(bodies[i])![elements[i]]);
  }
  const jacobian = withValues(stated.jacobianPattern);
  stated.jacobian(x, jacobian.values);
  multiply(jacobian, dx, changes);
  return changes;
}
