import { norm2 } from '../../linalg/vector.js';
import { resolveOptions } from '../../solve/options.js';
import type { Result } from '../../solve/result.js';
import type { Scales } from '../audit.js';
import { covarianceOf, type Fit } from './covariance.js';
import { LevenbergMarquardt, type FitIterate } from './levenberg-marquardt.js';
import { isDense, Linearization } from './linearization.js';
import { scaleAt } from './units.js';
import { solveStatement } from '../solve-statement.js';
import type { Statement } from '../statement.js';
import type { LeastSquaresResult } from '../types.js';

/** A descent aims this far below the tolerance, and takes up a checked point only for a gain as far above it. */
const TOLERANCE_SHARE = 0.1;
/** A parameter is idle when doubling it would change the residuals by less than this share. */
const IDLE = 1e-6;

export async function fit(statement: Statement): Promise<LeastSquaresResult> {
  const { objective, space } = statement;
  const lengthAtStart = norm2(objective.valuesAt(space.first));
  const scales: Scales = {
    scaleAt: (x) => scaleAt(objective, x, lengthAtStart),
    promisesMoreAt: (x) => isDense(objective) && new LevenbergMarquardt(objective, x).promisesMore(),
  };
  const result = await solveStatement(
    statement,
    scales,
    suitsDescent(statement) ? (x, checkedTo) => descent(statement, x, checkedTo) : undefined,
  );
  const linearized = linearize(statement, result);
  let covariance: Float64Array[] | undefined;
  let standardErrors: Float64Array | undefined;
  const matrix = () => (covariance ??= covarianceOf(linearized));
  const warnings = [...result.warnings, ...plateauWarnings(linearized, result)];
  const evaluations = { ...result.evaluations, objective: objective.calls };
  return Object.defineProperties<Result>(
    Object.assign(result, { residuals: linearized.at.residuals.slice(), warnings, evaluations }),
    {
      covariance: { get: matrix },
      standardErrors: { get: () => (standardErrors ??= Float64Array.from(matrix(), (row, j) => Math.sqrt(row[j]))) },
    },
  ) as LeastSquaresResult;
}

/** Levenberg-Marquardt factors a dense matrix on the CPU, and tries points that the constraints may forbid. */
function suitsDescent({ objective, constraints, options }: Statement): boolean {
  const { method, hessian, linearSolver, backend, feasible } = resolveOptions(options);
  const isLeftOpen = method === 'auto' && (hessian === 'auto' || hessian === 'exact');
  const isOnHost = linearSolver !== 'krylov' && (backend === 'auto' || backend === 'cpu');
  return isLeftOpen && isOnHost && !(feasible && constraints.length > 0) && isDense(objective);
}

/** The method knows no constraints, so it is followed only while none of them is near enough to matter. */
function* descent(
  { objective, constraints, options }: Statement,
  from: Float64Array,
  checkedTo?: number,
): Generator<FitIterate> {
  const isInside = (x: Float64Array) => constraints.every((block) => block.holdsStrictlyAt(x));
  if (!isInside(from)) return;
  const tolerance = checkedTo ? checkedTo / TOLERANCE_SHARE : TOLERANCE_SHARE * resolveOptions(options).tolerance;
  for (const iterate of new LevenbergMarquardt(objective, from).iterates(tolerance, checkedTo === undefined)) {
    if (!isInside(iterate.x)) return;
    yield iterate;
  }
}

/** Where an exponential has died out the gradient is zero, though the fit may be as bad as can be. */
function plateauWarnings({ at: { residuals, lengths }, free }: Fit, { x, status, variableName }: Result): string[] {
  if (status !== 'optimal' && status !== 'acceptable') return [];
  const least = IDLE * norm2(residuals);
  const idle = free.find((j) => lengths[j] * Math.max(1, Math.abs(x[j])) < least);
  if (idle === undefined) return [];
  return [`The residuals hardly depend on ${variableName(idle)} here, so this may be a plateau. Try another start.`];
}

/** Takes now all that the covariance needs, since the user's data may change before it is asked for. */
function linearize({ objective, constraints, space }: Statement, result: Result): Fit {
  const { x, boundMultipliers, status } = result;
  const active = new Set(result.activeConstraints());
  const activeRows = constraints.flatMap((block) => {
    const rows = Array.from({ length: block.pattern.rows }, (_, i) => i).filter((i) => active.has(block.nameOf(i)));
    return rows.map((i) => {
      const { rowStart, column, values } = block.jacobianAt(x);
      return {
        column: column.subarray(rowStart[i], rowStart[i + 1]),
        values: values.slice(rowStart[i], rowStart[i + 1]),
      };
    });
  });
  const at = new Linearization(objective, x);
  const free = [...x.keys()].filter((j) => space.lower[j] !== space.upper[j] && boundMultipliers[j] === 0);
  const scales = at.lengths.map((length) => length || 1);
  const isSettled = status === 'optimal' || status === 'acceptable' || status === 'stalled';
  const principal = isSettled && isDense(objective) ? at.principalDirections(free, scales) : undefined;
  return { at, free, principal, activeRows, hasDifferencedRows: constraints.some((block) => block.differences) };
}
