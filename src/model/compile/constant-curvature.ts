import { readsInputs } from '../shapes/program.js';
import type { CompiledBatch, Plan } from './plan.js';

/** Copying an entry takes about this share of the time that adding to it from a term does. */
const COPY_COST = 0.5;

/**
 * The batches whose sum is worth keeping between Hessians: the large quadratic ones of the objective. Its weight stays
 * the same through a run, while the weight of any other row changes with every iterate.
 */
export function constantBatches({ batches, objective, curvature }: Plan): number[] {
  const chosen: number[] = [];
  let additions = 0;
  for (let b = objective.firstBatch; b < objective.endBatch; b++) {
    if (!isConstant(batches[b])) continue;
    chosen.push(b);
    additions += batches[b].hessian!.pass.slots.length;
  }
  return additions > COPY_COST * curvature.column.length ? chosen : [];
}

function isConstant({ large, hessian, factored, terms }: CompiledBatch): boolean {
  return large && !factored && hessian !== undefined && !readsInputs(hessian.pass.program, terms.shape.inputs);
}
