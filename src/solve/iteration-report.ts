import type { MethodName } from '../methods/registry.js';

/** The argument of `onIteration`. The errors are those of the final check, on the problem as it was given. */
export interface IterationReport {
  /** 0 for the starting point. */
  readonly iteration: number;
  readonly seconds: number;
  readonly method: MethodName | 'levenberg-marquardt';
  /** As the result would have it if the solve ended here. */
  readonly backend: 'webgpu' | 'webgl' | 'cpu';
  /** `feasibility` while the method minimizes the violation alone. All figures but `violation` are then that problem's. */
  readonly phase: 'optimality' | 'feasibility';
  /** A copy of the iterate. */
  readonly x: Float64Array;
  readonly objective: number;
  readonly violation: number;
  /** Unlike the result's, it also counts a variable within 1 of its bound, in proportion to that distance. */
  readonly stationarity: number;
  readonly complementarity: number;
  /** The kind of step, by the method's own name for it. */
  readonly stepKind: string;
  readonly stepLength: number;
  /** @internal The barrier parameter and its like, by name. */
  readonly parameters?: Readonly<Record<string, number>>;
  /** Krylov iterations since the last report. */
  readonly krylovIterations: number;
  /** Choices, switches, restarts and GPU failures since the last report. */
  readonly events: readonly string[];
}
