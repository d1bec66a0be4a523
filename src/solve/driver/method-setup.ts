import type { HessianKind } from '../../hessian/index.js';
import type { MethodSettings, StepReport } from '../../methods/method.js';
import type { MethodName } from '../../methods/registry.js';
import type { Measure } from '../check/certificate.js';
import type { Solvers } from './linear-solvers.js';

/** Why a method should give way, and what that means for the next. */
export interface Advice {
  readonly reason: string;
  /** The choice of the method alone is to blame. The next one keeps the linear solver, and begins where this began. */
  readonly isWrongMethod?: boolean;
}

/** Tells when a method should give way to the next, long before it stalls. */
export interface Watch {
  /** Call once an iteration. */
  observe(measure: Measure, step: StepReport): Advice | undefined;
}

/** A method with all the choices that it needs. */
export interface MethodSetup {
  readonly method: MethodName;
  readonly linearSolver: 'direct' | 'krylov';
  readonly hessian: HessianKind;
  readonly settings: MethodSettings & { readonly elastic: boolean };
  /** Iterations without progress before a run is taken as stalled. */
  readonly patience: number;
  /** Whether another method is waiting. */
  readonly isFollowed: boolean;
  /** Each run gets one of these, if the setup should give way early. */
  readonly watch?: new () => Watch;
  /** Asked after each iteration. It gives a reason when another method or linear solver should take over. */
  readonly givesWay: (linear: Solvers) => string | undefined;
}
