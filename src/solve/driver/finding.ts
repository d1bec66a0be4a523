import type { Point } from '../../problem/reformulation.js';
import type { Refuted } from '../check/full-check.js';
import type { Advice } from './method-setup.js';
import type { CurvatureCheck } from '../check/trials/second-order.js';
import type { Candidate } from '../check/checked-problem.js';

/** Why a stationary point is no more than acceptable: a trial refuted it, it leans on the tolerance, or rounding blurs it. */
export type Doubt = Refuted['kind'] | 'unearned' | 'blurring';

/** How one method's try at a problem has ended. */
export type Finding =
  | {
      readonly kind: 'solved';
      readonly at: Candidate;
      readonly curvature: CurvatureCheck;
      /** Its errors are above the tolerance, but rounding alone is left. */
      readonly isRounded?: boolean;
      readonly doubt?: Doubt;
    }
  | { readonly kind: 'infeasible'; readonly at: Candidate; readonly shares: Float64Array; readonly isCertain: boolean }
  | { readonly kind: 'unbounded'; readonly at: Candidate; readonly far: Point }
  | { readonly kind: 'restored'; readonly at: Candidate }
  | { readonly kind: 'failed'; readonly at?: Candidate; readonly message: string; readonly advice?: Advice };
