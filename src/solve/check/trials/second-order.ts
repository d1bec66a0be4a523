import { portable } from '../../../linalg/arena.js';
import { multiplyHessian, type Hessian } from '../../../linalg/hessian.js';
import type { KktOperator, LinearAlgebra } from '../../../linalg/operator.js';
import { emptyPattern, multiply, withValues } from '../../../linalg/sparse.js';
import { fillRandom, normInf, scale } from '../../../linalg/vector.js';
import { classify, hasLinearRowsOnly, mayHaveInflections } from '../../../problem/classify.js';
import { floorOf } from '../../../problem/magnitudes.js';
import { activityAt, type Standing } from '../activity.js';
import * as code from './second-order.as.js';
import type { Descent, Site } from './site.js';
import { ACCEPTABLE } from '../checked-problem.js';
import { isLarge } from '../settling.js';

const passes = portable(code);

/** Eigenvalues are relative to the Hessian's rows. One below minus this is negative curvature. */
const NEGATIVE = 1e-6;
/** On a small problem, an eigenvalue below this is flat enough to hide a saddle of higher order, so it is tried too. */
const FLAT = 1e-3;
const SMALL = 200;
/** The factorization allows dependent rows by this share of each row's size. */
const ROW_REGULARIZATION = 1e-12;
/** Lanczos steps on the Krylov path, where each needs a projection by CG. */
const KRYLOV_STEPS = 60;
/** How often constraints that have no multiplier, but block the direction, are added and the search repeated. */
const ROUNDS = 3;
const BLOCKING = 1e-6;
/** A scan along a flat direction begins at this share of the variables' sizes. */
const FLAT_STEP = 1 / 8;
/** So many random directions are tried among the variables that have no curvature at all. */
const RANDOM_DIRECTIONS = 4;

/**
 * The outcome of the search for negative curvature in the null space of the active constraints:
 * - `linear`: the problem is linear, or has no objective.
 * - `dominance`: the Hessian is diagonally dominant.
 * - `inertia`: the inertia of a factorization shows that there is none.
 * - `lanczos`: Lanczos found no direction along which the Lagrangian falls.
 * - `not-checked`: the solve did not converge, an earlier test failed, or `minimize` ended at a kink.
 * - `negative`: there is negative curvature, but following it led to no better point.
 */
export type CurvatureCheck = 'linear' | 'dominance' | 'inertia' | 'lanczos' | 'not-checked' | 'negative';

/** The second-order check of a point that has passed the first-order one. It returns how it passed, or a lower point. */
export async function checkCurvature(site: Site, linear: LinearAlgebra): Promise<CurvatureCheck | Descent> {
  const { checked, candidate, problem, point, certificate, measure } = site;
  if (classify(problem) === 'linear') return 'linear';
  const { tolerance, mayProbe } = checked.definition;
  const { jacobian, magnitudes } = certificate;
  const count = problem.lower.length;
  const { variables, rows } = activityAt(certificate, point, measure);
  const hessian = await site.hessian();

  const { objectiveScale, gradientScale } = candidate.measure;
  const significant = checked.definition.restoration
    ? objectiveScale
    : Math.max(floorOf(magnitudes.objective), 1e-2 * Math.min(gradientScale, objectiveScale));
  const sizes = new Float64Array(count);
  passes(count).variableSizes(sizes, count, point.x, magnitudes.unit);
  const { metric, dominance, isZero } = rowSizes(hessian, variables.binding, sizes, significant);
  const threshold = (count <= SMALL || isZero()) && mayProbe && mayHaveInflections(problem) ? FLAT : -NEGATIVE;
  if (dominance > threshold) return 'dominance';

  const operator = {
    hessian,
    diagonal: new Float64Array(count),
    jacobian,
    rowDiagonal: new Float64Array(jacobian.rows),
    isBrief: true,
  };
  if (linear.kind === 'direct' && !hessian.addProduct) {
    const operators = [operator];
    // A quadratic program is often convex, and its Hessian alone is much cheaper to factor.
    if (jacobian.rows > 0 && isLarge(problem) && classify(problem) === 'quadratic')
      operators.unshift({
        ...operator,
        jacobian: withValues(emptyPattern(0, count)),
        rowDiagonal: new Float64Array(0),
      });
    for (const tried of operators)
      if (await hasRightInertia(tried, metric, -threshold, variables, rows, linear)) return 'inertia';
  }

  const solver = await linear.reduced(operator, metric);
  const direction = new Float64Array(count);
  const maxIterations = linear.kind === 'krylov' && count > SMALL ? KRYLOV_STEPS : undefined;
  const mayLeap = count <= SMALL && !hasLinearRowsOnly(problem);
  const scan = async (along: Float64Array, flat: boolean) => {
    const needed = (flat ? ACCEPTABLE : 10) * tolerance * significant;
    // A whole step may cross a dip and end level with the start, which a scan takes for flat ground.
    const trial = await site.trial();
    if (!flat) return trial.scan(along, 1, needed, true) ?? trial.scan(along, FLAT_STEP, needed, true);
    return (
      trial.scan(along, FLAT_STEP, needed, false) ??
      (mayLeap ? trial.leap(along, FLAT_STEP, needed, linear) : undefined)
    );
  };
  for (let round = 0; round <= ROUNDS; round++) {
    passes(count).byFlag(operator.diagonal, count, variables.binding, Infinity, 0);
    passes(jacobian.rows).byFlag(operator.rowDiagonal, jacobian.rows, rows.binding, 0, Infinity);
    await solver.load();
    const eigenvalue = await solver.leastEigenpair(direction, { vectorBelow: threshold, maxIterations });
    if (!(eigenvalue < threshold)) break;
    const flat = eigenvalue >= -NEGATIVE;
    const blocked = blockers(operator, direction, sizes, variables, rows);
    for (const sign of blocked[0].length <= blocked[1].length ? [1, -1] : [-1, 1]) {
      const descent = await scan(
        direction.map((value) => sign * value),
        flat,
      );
      if (descent) return descent;
    }
    for (let seed = 1; flat && round === 0 && seed <= RANDOM_DIRECTIONS; seed++) {
      // One eigenvector says little of a flat space in which only a product of several variables falls.
      const top = fillRandom(new Float64Array(count), seed).map((value, j) => {
        const isFlat = metric[j] * sizes[j] ** 2 <= 2 * significant;
        return isFlat ? (variables.side[j] || Math.sign(value)) * (1 + Math.abs(value)) * sizes[j] * metric[j] : 0;
      });
      if (normInf(top) === 0) break;
      const [along, none] = [new Float64Array(count), new Float64Array(jacobian.rows)];
      await solver.project(top, none, along, none.slice());
      const descent = await scan(along, true);
      if (descent) return descent;
    }
    const fewer = blocked[0].length <= blocked[1].length ? blocked[0] : blocked[1];
    if (fewer.length === 0) return eigenvalue < -FLAT && mayProbe ? 'negative' : 'lanczos';
    for (const [standing, index] of fewer) standing.binding[index] = 1;
    if (round === ROUNDS - 1)
      for (const { side, binding } of [variables, rows]) side.forEach((near, i) => (binding[i] |= Math.abs(near)));
  }
  return 'lanczos';
}

/**
 * The metric in which eigenvalues are measured: each row's absolute sum, but no less than the curvature that would change
 * the objective significantly over a variable's size. Also Gershgorin's lower bound on those eigenvalues.
 */
function rowSizes(hessian: Hessian, held: Int8Array, sizes: Float64Array, significant: number) {
  const { rowStart, column, values, rows } = hessian.lower;
  const own = new Float64Array(rows);
  const others = new Float64Array(rows);
  passes(column.length).splitRows(own, others, rows, rowStart, column, values, held);
  const metric = own.slice();
  if (hessian.addProduct) multiplyHessian(hessian, fillRandom(new Float64Array(rows)), metric);
  const isBounded = !hessian.addProduct && addFactorSizes(hessian, metric) === 0;
  const products = hessian.addProduct ? normInf(metric) : 0;
  const bound = passes(rows).completeMetric(metric, rows, own, others, products, held, sizes, significant);
  const isZero = () =>
    isBounded && normInf(hessian.weights) === 0 && own.every((value, j) => held[j] || value + others[j] === 0);
  return { metric, dominance: isBounded ? bound : -Infinity, isZero };
}

function addFactorSizes({ factors: { rows, rowStart, column, values }, weights }: Hessian, out: Float64Array): number {
  return passes(column.length).addFactorSizes(out, rows, rowStart, column, values, weights);
}

/** Whether H + shift M is positive definite on the null space of what binds. */
async function hasRightInertia(
  operator: KktOperator,
  metric: Float64Array,
  shift: number,
  variables: Standing,
  rows: Standing,
  linear: LinearAlgebra,
) {
  const { diagonal, rowDiagonal, jacobian } = operator;
  for (let j = 0; j < diagonal.length; j++) diagonal[j] = variables.binding[j] ? Infinity : shift * metric[j];
  for (let i = 0; i < rowDiagonal.length; i++) {
    let size = 0;
    for (let k = jacobian.rowStart[i]; k < jacobian.rowStart[i + 1]; k++) {
      if (!variables.binding[jacobian.column[k]]) size += jacobian.values[k] ** 2 / metric[jacobian.column[k]];
    }
    rowDiagonal[i] = rows.binding[i] && size > 0 ? ROW_REGULARIZATION * size : Infinity;
  }
  return (await (await linear.kkt(operator)).load()) === 'correct';
}

/** Scales the direction to the variables' sizes, and lists the near bounds that it, and its opposite, would cross. */
function blockers(
  operator: KktOperator,
  direction: Float64Array,
  sizes: Float64Array,
  variables: Standing,
  rows: Standing,
) {
  scale(direction, 1 / normInf(direction.map((value, j) => value / sizes[j])));
  const rowChange = new Float64Array(rows.side.length);
  multiply(operator.jacobian, direction, rowChange);
  const blocked: [Standing, number][][] = [[], []];
  const collect = (standing: Standing, change: (index: number) => number) =>
    standing.side.forEach((side, index) => {
      if (side !== 0 && !standing.binding[index] && Math.abs(change(index)) > BLOCKING)
        blocked[side * change(index) < 0 ? 0 : 1].push([standing, index]);
    });
  collect(variables, (j) => direction[j] / sizes[j]);
  collect(rows, (i) => rowChange[i]);
  return blocked;
}
