// Problems given as plain functions, and scripts. All but `sparseProblem` is loaded when it is first used.
import { loadOnce } from '../load-once.js';
import type { FileContents } from '../formats/read.js';
import type { Problem } from '../problem/problem.js';
import type { Result } from '../solve/result.js';
import type { Vector } from './block.js';
import type { ScriptOptions } from './script.js';
import type { DerivativeCheck, LeastSquaresOptions, LeastSquaresResult, MinimizeOptions, PointLike } from './types.js';

export { sparseProblem } from './sparse-problem.js';
export type {
  DerivativeCheck,
  FunctionConstraint,
  LeastSquaresOptions,
  LeastSquaresResult,
  MinimizeOptions,
  SparseDefinition,
  Sparsity,
} from './types.js';

const loadCode = loadOnce(() => import('./lazy.js'));

export type { ScriptOptions };

/** Runs the commands of an AMPL script in order, and gives the result of its last solve. */
export async function runScript(source: FileContents, options: ScriptOptions = {}): Promise<Result> {
  return (await import('./script.js')).runScript(source, options);
}

/** Finds a local minimum of a function. Derivatives that are not given come from finite differences. */
export function minimize<Start extends ArrayLike<number>>(
  f: (x: PointLike<Start>) => number,
  start: Start,
  options?: MinimizeOptions<PointLike<Start>>,
): Promise<Result>;
export async function minimize(f: (x: Vector) => number, start: unknown, options: MinimizeOptions<Vector> = {}) {
  const { fromEachStart, minimization, solveStatement } = await loadCode();
  return fromEachStart(start, options, minimization.bind(null, f), solveStatement);
}

/** Minimizes half the sum of the squared residuals, by the Levenberg-Marquardt or the Gauss-Newton method. */
export function leastSquares<Start extends ArrayLike<number>>(
  residuals: (x: PointLike<Start>) => ArrayLike<number>,
  start: Start,
  options?: LeastSquaresOptions<PointLike<Start>>,
): Promise<LeastSquaresResult>;
export async function leastSquares(
  residuals: (x: Vector) => ArrayLike<number>,
  start: unknown,
  options: LeastSquaresOptions<Vector> = {},
) {
  const { fit, fitting, fromEachStart } = await loadCode();
  return fromEachStart(start, options, fitting.bind(null, residuals), fit);
}

/**
 * Compares derivatives with finite differences. It takes a problem, not a `Model`, or the arguments of `minimize` or
 * `leastSquares`.
 */
export function checkDerivatives(problem: Problem): Promise<DerivativeCheck>;
export function checkDerivatives<Start extends ArrayLike<number>>(
  f: (x: PointLike<Start>) => number,
  start: Start,
  options: MinimizeOptions<PointLike<Start>>,
): Promise<DerivativeCheck>;
export function checkDerivatives<Start extends ArrayLike<number>>(
  residuals: (x: PointLike<Start>) => ArrayLike<number>,
  start: Start,
  options: LeastSquaresOptions<PointLike<Start>>,
): Promise<DerivativeCheck>;
export async function checkDerivatives(f: unknown, start?: unknown, options: object = {}) {
  const { checkArguments } = await loadCode();
  return checkArguments(f, start, options);
}
