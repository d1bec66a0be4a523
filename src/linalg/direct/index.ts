import { InputError } from '../../errors.js';
import type { KktOperator } from '../operator.js';
import { fillsInHeavily } from '../ordering/heavy-fill.js';
import type { Pacer } from '../pacer.js';
import { planWithin, type FactorCost } from './analysis.js';
import { DirectSolver } from './solver.js';

export { loadCode, suitsSimd } from './engine.js';
export { createProjector } from './projector.js';
export type { DirectSolver, FactorCost };

/** The analysis waits for the first `load`, whose values guide it. That is also where memory may run out. */
export async function createDirectSolver(
  operator: KktOperator,
  pacer: Pacer,
  flopLimit?: number,
): Promise<DirectSolver> {
  if (operator.hessian.addProduct) {
    throw new InputError(
      "The direct solver needs the Hessian as a matrix, not only its products. Use linearSolver: 'krylov'.",
    );
  }
  return new DirectSolver(operator, pacer, true, flopLimit);
}

/**
 * The cost of one factorization, or undefined when it passes `flopLimit` or the Hessian cannot be factored. A solver
 * for the same patterns reuses the ordering, which is best when the operator already holds typical values of J and E.
 * `loadCode` must come first.
 */
export function estimateFactorCost(operator: KktOperator, flopLimit: number, pacer: Pacer): FactorCost | undefined {
  if (operator.hessian.addProduct) return undefined;
  const plan = planWithin(operator, flopLimit, pacer);
  return plan && { flops: plan.flops, entries: plan.entries };
}

/** Whether a few passes over the pattern leave little doubt that a factorization passes `flopLimit`. */
export function isClearlyDear({ hessian, jacobian }: KktOperator, flopLimit: number): boolean {
  return fillsInHeavily([hessian.lower, jacobian], hessian.factors, flopLimit);
}
