import { InputError } from '../errors.js';
import { loadOnce } from '../load-once.js';
import type { Problem } from '../problem/problem.js';
import type { Curvature } from './curvature.js';
import { exactCurvature, productCurvature } from './exact.js';
import { differencesGiveMatrix, nonlinearVariables } from './structure.js';

export const HESSIANS = ['exact', 'products', 'finite-difference', 'bfgs', 'lbfgs', 'sr1'] as const;
export type HessianKind = (typeof HESSIANS)[number];

/** A dense update is refused past this many nonlinear variables: each factorization would take seconds. */
const DENSE_LIMIT = 3000;
/** Without second derivatives, `auto` takes a dense update up to this many. */
const DENSE_CHOICE = 200;

const loadDifferences = loadOnce(() => import('./differences.js'));
const loadQuasiNewton = loadOnce(() => import('./quasi-newton.js'));

/** The kind to use, given the one asked for. Throws an InputError when the problem cannot supply that. */
export function chooseHessian(problem: Problem, requested: HessianKind | 'auto'): HessianKind {
  const own = problem.hessian ? 'exact' : problem.hessianProduct ? 'products' : undefined;
  if (requested === 'auto') return own ?? (nonlinearVariables(problem).length <= DENSE_CHOICE ? 'bfgs' : 'lbfgs');
  if (requested === 'exact' || requested === 'products') {
    if (own) return requested === 'exact' ? own : requested;
    throw new InputError(
      `The Hessian option "${requested}" needs second derivatives, and this problem has none. ` +
        'Supply a Hessian or its products, or choose bfgs, lbfgs, sr1 or finite-difference.',
    );
  }
  const count = requested === 'bfgs' || requested === 'sr1' ? nonlinearVariables(problem).length : 0;
  if (count > DENSE_LIMIT) {
    throw new InputError(
      `The Hessian option "${requested}" keeps a dense matrix, and is for at most ${DENSE_LIMIT} nonlinear variables. ` +
        `This problem has ${count}: choose lbfgs or finite-difference.`,
    );
  }
  return requested;
}

/** Whether that kind gives a matrix, which a direct solver needs, and not products alone. */
export function isMatrix(problem: Problem, kind: HessianKind): boolean {
  if (kind === 'finite-difference') return differencesGiveMatrix(problem);
  return kind === 'exact' ? problem.hessian !== undefined : kind !== 'products';
}

/** `defer` suits the Krylov solver, whose back end may evaluate an exact Hessian for itself. */
export async function createCurvature(problem: Problem, kind: HessianKind, defer = false): Promise<Curvature> {
  if (kind === 'exact') return exactCurvature(problem, defer);
  if (kind === 'products') return productCurvature(problem);
  if (kind === 'finite-difference') return (await loadDifferences()).differenceCurvature(problem);
  const { quasiNewtonCurvature } = await loadQuasiNewton();
  const variables = nonlinearVariables(problem);
  // The problem of least violation has a variable for each row, so it may be large where the user's problem is not.
  return quasiNewtonCurvature(problem, variables, variables.length > DENSE_LIMIT ? 'lbfgs' : kind);
}

/** The Hessian itself and no model of it, for a check of curvature: the problem's own, or else by differences. */
export function trueCurvature(problem: Problem): Promise<Curvature> {
  return createCurvature(problem, hasOwnHessian(problem) ? 'exact' : 'finite-difference');
}

export function hasOwnHessian({ hessian, hessianProduct, hessianIsApproximate }: Problem): boolean {
  return Boolean(hessian ?? hessianProduct) && !hessianIsApproximate;
}
