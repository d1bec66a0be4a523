import { InfeasibilityWatch } from '../globalization/infeasibility.js';
import {
  stalled,
  STATIONARY_VIOLATION,
  type Ending,
  type Method,
  type MethodContext,
  type StepReport,
} from './method.js';

const FAILED_SEARCHES = 4;

export const NO_SHIFT = stalled('no regularization makes the Hessian positive definite');

/** Steps with no end of their own. Each `yield` gives back how many searches in a row have failed. */
export type Searches = AsyncGenerator<StepReport, Ending, number>;

/** Ends the steps after a run of failed searches, or at a stationary violation unless they have their `ownTest` of that. */
export function watched(steps: (context: MethodContext) => Searches, { ownTest = false } = {}): Method['iterations'] {
  return async function* (context) {
    const searches = steps(context);
    const watch = ownTest ? undefined : new InfeasibilityWatch(context.iterate);
    for (let failures = 0; failures < FAILED_SEARCHES;) {
      const { done, value } = await searches.next(failures);
      if (done) return value;
      failures = value.step > 0 ? 0 : failures + 1;
      yield value;
      if (watch?.isStuck(context.tolerance)) return STATIONARY_VIOLATION;
    }
    return stalled('the line search failed');
  };
}
