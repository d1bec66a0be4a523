import { InputError } from '../errors.js';
import type { HessianKind } from '../hessian/index.js';
import { loadOnce } from '../load-once.js';
import type { MethodName } from '../methods/registry.js';
import type { Evaluations } from '../problem/memoize.js';
import { constraintName, variableName, type Problem } from '../problem/problem.js';
import { MULTIPLIER_IN, VALUE_IN, type HasMultiplier, type HasValue, type Solution } from '../problem/source.js';
import type { Changes, Gradient, Sensitivity, SensitivityOptions } from '../sensitivity/types.js';
import type { CurvatureCheck } from './check/trials/second-order.js';

export type Status =
  /** The point passed the final check for a local optimum. */
  | 'optimal'
  /** Close to a local optimum, but not every test was passed. The message says which. */
  | 'acceptable'
  /** The point locally minimizes the violation, and is not feasible. */
  | 'infeasible'
  /** The objective improves without limit over feasible points. */
  | 'unbounded'
  | 'iteration-limit'
  | 'time-limit'
  | 'aborted'
  /** No method could make progress, and the best point did not pass the final check. */
  | 'stalled'
  /** The functions have no finite values at the start or near it. */
  | 'evaluation-error';

/** One of the constraints that cannot hold together, when the status is `infeasible`. */
export interface Conflict {
  readonly name: string;
  readonly index: number;
  /** In the constraint's own units. It is 0 for a constraint that holds, but keeps the others from holding. */
  readonly violation: number;
}

/** A variable that diverges, when the status is `unbounded`. */
export interface Runaway {
  readonly name: string;
  readonly index: number;
  /** 1 toward plus infinity, -1 toward minus infinity. */
  readonly direction: number;
}

/** How the final point was checked. */
export interface Checks {
  /** Violation, stationarity and complementarity were recomputed on the problem as given. */
  readonly firstOrder: boolean;
  /** The tolerance that was applied: the option, or the accuracy of finite differences if that is coarser. */
  readonly tolerance: number;
  readonly curvature: CurvatureCheck;
}

/** The outcome of crossover. The lists are empty when it failed. */
export interface CrossoverReport {
  /** When false, the result is the method's own solution. */
  readonly succeeded: boolean;
  readonly message: string;
  /** These are included in the result's `iterations`. */
  readonly iterations: number;
  /** The indices of the active constraints. Together with `bounds`, their gradients are linearly independent. */
  readonly constraints: readonly number[];
  /** The indices of the variables whose bounds are in the active set. */
  readonly bounds: readonly number[];
}

/** One of the distinct optima that many starts have reached. It serves as a warm start. */
export interface Optimum {
  readonly status: 'optimal' | 'acceptable';
  readonly objective: number;
  /** How many starts reached it. */
  readonly count: number;
  /** The number of the start that gave these values. The given start is 0. */
  readonly start: number;
  readonly x: Float64Array;
  readonly multipliers: Float64Array;
}

/** The outcome of a search with more than one start. */
export interface StartsSummary {
  readonly requested: number;
  /** Fewer when a limit or the signal ended the search. */
  readonly finished: number;
  /** The start that gave the result. */
  readonly best: number;
  /** How many ended with each status. */
  readonly statuses: Readonly<Partial<Record<Status, number>>>;
}

/** The argument of `onStart`: how one start ended, and the progress of the search. */
export interface StartReport extends Pick<StartsSummary, 'requested' | 'finished'> {
  readonly start: number;
  readonly status: Status;
  readonly objective: number;
  /** The objective of the best optimum so far, if there is one. */
  readonly best?: number;
  /** The number of distinct optima so far. */
  readonly optima: number;
  /** How many threads have joined the search. */
  readonly threads: number;
  readonly seconds: number;
}

/** A result's plain data. */
export interface ResultData {
  /** Read this first: a solve that fails also returns a result. */
  readonly status: Status;
  /** The status in a sentence, with its cause. */
  readonly message: string;
  readonly objective: number;
  /** The variables, in the order in which they were added. */
  readonly x: Float64Array;
  /** The constraint functions at `x`. */
  readonly constraintValues: Float64Array;
  /**
   * Lagrange multipliers as shadow prices: the change of the optimal objective per unit increase of each constraint's
   * bound.
   */
  readonly multipliers: Float64Array;
  /** The multiplier of each variable's bound, or of the value of a fixed variable, as a shadow price. */
  readonly boundMultipliers: Float64Array;
  /** The largest constraint violation, relative to the constraint's scale. */
  readonly violation: number;
  /** The largest entry of the Lagrangian's gradient, relative to the objective's gradient. */
  readonly stationarity: number;
  /** The largest product of a multiplier and the distance to its bound, relative to the objective's scale. */
  readonly complementarity: number;
  readonly checks: Checks;
  /** Present when crossover was asked for, and there was a solution to start from. */
  readonly crossover?: CrossoverReport;
  /** Present with more than one start. */
  readonly starts?: StartsSummary;
  /** With more than one start: the distinct optima, best first. */
  readonly optima?: readonly Optimum[];
  /** For `infeasible`: the constraints that cannot hold together, most violated first. Otherwise empty. */
  readonly conflicts: readonly Conflict[];
  /** For `unbounded`: the variables that diverge, fastest first. Otherwise empty. */
  readonly runaways: readonly Runaway[];
  readonly iterations: number;
  readonly seconds: number;
  /** The method that ran. If `auto` switched, the last one. */
  readonly method: MethodName | 'levenberg-marquardt';
  /** Where the Krylov iterations ran: `cpu` if no GPU ran any. */
  readonly backend: 'webgpu' | 'webgl' | 'cpu';
  readonly linearSolver: 'direct' | 'krylov';
  readonly hessian: HessianKind;
  readonly evaluations: Readonly<Evaluations>;
  readonly krylov: {
    readonly solves: number;
    readonly iterations: number;
    /** The floating-point precisions that the Krylov solver used. */
    readonly precisions: readonly string[];
    readonly preconditioners: readonly string[];
  };
  /** Present when a GPU back end has iterated or evaluated a Hessian, even if `auto` has left it since. */
  readonly device?: {
    readonly adapter: string;
    /** The adapter is an emulation on the CPU, so its times are not those of a GPU. */
    readonly software: boolean;
    readonly iterations: number;
    /** How often it evaluated the Hessian. `evaluations.hessian` counts only the CPU's. */
    readonly hessians: number;
    readonly dispatches: number;
    readonly readbacks: number;
    readonly bytesUploaded: number;
    /**
     * The part of `seconds` that the host spent waiting for the device: for its results, and for WebGPU to compile
     * shaders. The rest is the host's own work. The device also computes while the host is still queuing commands, so
     * this is not the device's busy time.
     */
    readonly waitSeconds: number;
  };
  /** What was chosen and why, switches, restarts and GPU failures, in order. */
  readonly events: readonly string[];
  /** Remarks on the problem, such as relaxed integer variables, likely mistakes in a model, and ignored options. */
  readonly warnings: readonly string[];
}

/** What a solve returns. Its methods are not enumerable, so `structuredClone` copies only the data. */
export interface Result extends ResultData {
  /** The value of a model's variable, expression or constraint, or of a variable or a constraint by its name. */
  value<T = number>(item: HasValue<T> | string): T;
  /** The multiplier of a constraint or of a variable's bound, or those of a block. It also takes a name. */
  multiplier<T = number>(item: HasMultiplier<T> | string): T;
  variableName(index: number): string;
  constraintName(index: number): string;
  /** The names of the active constraints, equalities included. */
  activeConstraints(): string[];
  /** How the solution changes, to first order, when the given parameters or bounds change. */
  sensitivity(changes: Changes, options?: SensitivityOptions): Promise<Sensitivity>;
  /** The derivatives of an expression, or of a weighted sum of the variables, with respect to all parameters and bounds. */
  gradient(of: HasValue<number> | string | ArrayLike<number>, options?: SensitivityOptions): Promise<Gradient>;
  /** @internal Their indices. */
  activeRows(): number[];
}

const loadSensitivity = loadOnce(() => import('../sensitivity/index.js'));

/** Adds the look-ups. They are not enumerable, so a result can be cloned, compared and sent to another thread as data. */
export function createResult(problem: Problem, data: ResultData, activeRows: () => number[]): Result {
  const solution: Solution = { problem, ...data };
  let names: Map<string, number> | undefined;
  const byName = (name: string, ofVariables: Float64Array, ofRows: Float64Array): number => {
    if (!names) {
      names = new Map();
      for (let i = 0; i < ofRows.length; i++) names.set(constraintName(problem, i), ~i);
      for (let j = 0; j < ofVariables.length; j++) names.set(variableName(problem, j), j);
    }
    const index = names.get(name);
    if (index === undefined)
      throw new InputError(`The problem has no variable or constraint named ${JSON.stringify(name)}.`);
    return index >= 0 ? ofVariables[index] : ofRows[~index];
  };
  const lookUps: Omit<Result, keyof ResultData> = {
    value<T>(item: HasValue<T> | string): T {
      if (typeof item === 'string') return byName(item, data.x, data.constraintValues) as T;
      if (!item?.[VALUE_IN])
        throw new InputError('result.value takes a variable, an expression, a constraint or a name.');
      return item[VALUE_IN](solution);
    },
    multiplier<T>(item: HasMultiplier<T> | string): T {
      if (typeof item === 'string') return byName(item, data.boundMultipliers, data.multipliers) as T;
      if (!item?.[MULTIPLIER_IN]) throw new InputError('result.multiplier takes a constraint, a variable or a name.');
      return item[MULTIPLIER_IN](solution);
    },
    variableName: (index) => variableName(problem, index),
    constraintName: (index) => constraintName(problem, index),
    sensitivity: async (...given) => (await loadSensitivity()).sensitivity(problem, data as Result, ...given),
    gradient: async (...given) => (await loadSensitivity()).gradient(problem, data as Result, ...given),
    activeRows,
    activeConstraints: () => activeRows().map((i) => constraintName(problem, i)),
  };
  for (const [name, value] of Object.entries(lookUps)) Object.defineProperty(data, name, { value });
  return data as Result;
}
