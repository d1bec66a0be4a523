import type { HessianFunction } from '../linalg/terms.js';
import type { Problem } from './problem.js';

/** A dense matrix A'WA is `factored` for a device, which then keeps A, and `multiplied` out for a factorization. */
export type HessianForm = 'factored' | 'multiplied';

/** By the function itself, so that a problem whose `hessian` is replaced has no other forms. */
export const hessianForms = new WeakMap<
  HessianFunction,
  (form: HessianForm) => Pick<Problem, 'hessian' | 'hessianPattern'> | undefined
>();

/** The problem with its Hessian in the form that suits a back end or a linear solver that was asked for. */
export function withHessianFor(asked: { backend: string; linearSolver: string }, problem: Problem): Problem {
  const onDevice = asked.backend === 'webgpu' || asked.backend === 'webgl';
  const form = onDevice ? 'factored' : asked.linearSolver === 'direct' && 'multiplied';
  const other = form && hessianForms.get(problem.hessian!)?.(form);
  return other ? { ...problem, ...other } : problem;
}
