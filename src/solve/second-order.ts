import { trueCurvature } from '../hessian/index.js';
import { portable } from '../linalg/arena.js';
import { multiplyHessian, type Hessian } from '../linalg/hessian.js';
import type { KktOperator, LinearAlgebra } from '../linalg/operator.js';
import { multiply } from '../linalg/sparse.js';
import { fillRandom, normInf, scale } from '../linalg/vector.js';
import { classify } from '../problem/classify.js';
import { floorOf, Magnitudes } from '../problem/magnitudes.js';
import type { Point } from '../problem/reformulation.js';
import { activityAt, type Standing } from './activity.js';
import { Certificate } from './certificate.js';
import { descendAlong, type Descent } from './escape.js';
import * as code from './second-order.as.js';
import type { Candidate, Task } from './task.js';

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

/**
 * How the curvature on the active constraints' null space was found not to be negative:
 * - `linear`: the problem has none.
 * - `dominance`: the Hessian is diagonally dominant.
 * - `inertia`: by a factorization.
 * - `lanczos`: Lanczos found no direction along which the Lagrangian falls.
 * - `not-checked`: the solve did not converge.
 * - `negative`: there is such a direction, but going on from it led to no better point.
 */
export type CurvatureCheck = 'linear' | 'dominance' | 'inertia' | 'lanczos' | 'not-checked' | 'negative';

/**
 * The second-order check of a point that has passed the first-order one. It works on the unscaled functions, less the
 * fixed variables and the rows that are bounds. It returns how the point passed, or a lower point to go on from.
 */
export async function checkCurvature(
  task: Task,
  candidate: Candidate,
  linear: LinearAlgebra,
): Promise<CurvatureCheck | Descent> {
  const { presolved, tolerance, mayProbe } = task.definition;
  const { problem } = presolved;
  const count = problem.lower.length;
  if (count === 0 || problem.objectiveDegree === 'constant' || classify(problem) === 'linear') return 'linear';

  const point = presolved.inward(candidate.point);
  const magnitudes = new Magnitudes(
    problem,
    problem === task.definition.problem ? task.certificate.magnitudes.unit : undefined,
  );
  magnitudes.objective = task.certificate.magnitudes.objective;
  const certificate = new Certificate(problem, magnitudes);
  const measure = certificate.measure(point);
  const { variables, rows } = activityAt(certificate, point, measure);
  const { gradient, jacobian } = certificate;
  const sense = problem.maximize ? -1 : 1;
  const curvature = await trueCurvature(problem);
  const prices = new Float64Array(point.y.length);
  scale(prices, sense, point.y);
  curvature.update({ x: point.x, gradient, jacobian }, sense, prices);

  const { objectiveScale, gradientScale } = candidate.measure;
  const significant = task.definition.restoration
    ? objectiveScale
    : Math.max(floorOf(magnitudes.objective), 1e-2 * Math.min(gradientScale, objectiveScale));
  const sizes = new Float64Array(count);
  passes(count).variableSizes(sizes, count, point.x, magnitudes.unit);
  const { metric, dominance } = rowSizes(curvature.matrix, variables.binding, sizes, significant);
  const threshold = count <= SMALL && mayProbe && problem.objectiveDegree !== 'quadratic' ? FLAT : -NEGATIVE;
  if (dominance > threshold) return 'dominance';

  const operator = {
    hessian: curvature.matrix,
    diagonal: new Float64Array(count),
    jacobian,
    rowDiagonal: new Float64Array(jacobian.rows),
  };
  if (
    linear.kind === 'direct' &&
    !curvature.matrix.addProduct &&
    (await hasRightInertia(operator, metric, -threshold, variables, rows, linear))
  )
    return 'inertia';

  const solver = await linear.reduced(operator, metric);
  const direction = new Float64Array(count);
  const maxIterations = linear.kind === 'krylov' && count > SMALL ? KRYLOV_STEPS : undefined;
  for (let round = 0; round <= ROUNDS; round++) {
    passes(count).byFlag(operator.diagonal, count, variables.binding, Infinity, 0);
    passes(jacobian.rows).byFlag(operator.rowDiagonal, jacobian.rows, rows.binding, 0, Infinity);
    await solver.load();
    const eigenvalue = await solver.leastEigenpair(direction, { vectorBelow: threshold, maxIterations });
    if (!(eigenvalue < threshold)) break;
    const flat = eigenvalue >= -NEGATIVE;
    const blocked = blockers(operator, direction, sizes, variables, rows);
    for (const sign of blocked[0].length <= blocked[1].length ? [1, -1] : [-1, 1]) {
      const along = direction.map((value) => sign * value);
      const descent = descendAlong({
        certificate,
        point,
        direction: along,
        sizes,
        flat,
        significant,
        tolerance,
        mayProbe,
      });
      if (descent) return { ...descent, point: outward(task, descent.point, candidate.point) };
    }
    const fewer = blocked[0].length <= blocked[1].length ? blocked[0] : blocked[1];
    if (fewer.length === 0) break;
    for (const [standing, index] of fewer) standing.binding[index] = 1;
    if (round === ROUNDS - 1)
      for (const { side, binding } of [variables, rows]) side.forEach((near, i) => (binding[i] |= Math.abs(near)));
  }
  return 'lanczos';
}

function outward(task: Task, moved: Point, original: Point): Point {
  return { x: task.definition.presolved.outward(moved).x, y: original.y };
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
  return { metric, dominance: isBounded ? bound : -Infinity };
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
