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
  /** The final check holds to the tolerance. */
  | 'optimal'
  /** Close to a local optimum, with a doubt that the message names. */
  | 'acceptable'
  /** The point locally minimizes the violation, and is not feasible. */
  | 'infeasible'
  /** The objective improves without limit over feasible points. */
  | 'unbounded'
  | 'iteration-limit'
  | 'time-limit'
  | 'aborted'
  /** No method could go on. */
  | 'stalled'
  /** The functions have no finite values at the start or near it. */
  | 'evaluation-error';

/** A constraint that takes part in an `infeasible` verdict. */
export interface Conflict {
  readonly name: string;
  readonly index: number;
  /** In the constraint's own units. It is 0 for one that holds, but stands in the way of the others. */
  readonly violation: number;
}

/** A variable that runs away in an `unbounded` verdict. */
export interface Runaway {
  readonly name: string;
  readonly index: number;
  /** 1 toward plus infinity, -1 toward minus infinity. */
  readonly direction: number;
}

/** Which checks the point was put to. */
export interface Checks {
  /** Violation, stationarity and complementarity were recomputed on the problem as given. */
  readonly firstOrder: boolean;
  /** What they were held to: the option, or the accuracy of approximate derivatives where that is coarser. */
  readonly tolerance: number;
  readonly curvature: CurvatureCheck;
}

/** What became of crossover. The lists are empty when it failed. */
export interface CrossoverReport {
  /** When false, the result is the method's own solution. */
  readonly succeeded: boolean;
  readonly message: string;
  /** They are part of the result's count too. */
  readonly iterations: number;
  /** The active set, by index: constraints, and variables on a bound, whose gradients are linearly independent. */
  readonly constraints: readonly number[];
  readonly bounds: readonly number[];
}

/** One of the distinct optima that many starts have reached. It serves as a warm start. */
export interface Optimum {
  readonly status: 'optimal' | 'acceptable';
  readonly objective: number;
  /** How many starts reached it, and which of them gave these numbers. The given start is 0. */
  readonly count: number;
  readonly start: number;
  readonly x: Float64Array;
  readonly multipliers: Float64Array;
}

/** What became of many starts. */
export interface StartsSummary {
  readonly requested: number;
  /** Fewer when a limit or the signal ended the search. */
  readonly finished: number;
  /** The start that gave the result. */
  readonly best: number;
  /** How many ended with each status. */
  readonly statuses: Readonly<Partial<Record<Status, number>>>;
}

/** What `onStart` is told: how one start ended, and how the search stands. */
export interface StartReport extends Pick<StartsSummary, 'requested' | 'finished'> {
  readonly start: number;
  readonly status: Status;
  readonly objective: number;
  /** The objective of the best optimum so far, if there is one, and the number of distinct optima. */
  readonly best?: number;
  readonly optima: number;
  /** How many have joined the search. */
  readonly threads: number;
  readonly seconds: number;
}

/** A result's plain data. */
export interface ResultData {
  readonly status: Status;
  readonly message: string;
  readonly objective: number;
  readonly x: Float64Array;
  readonly constraintValues: Float64Array;
  /** Shadow prices: the change of the optimal objective per unit of each constraint's bound. */
  readonly multipliers: Float64Array;
  /** The same for each variable's bound, or for the value of a fixed variable. */
  readonly boundMultipliers: Float64Array;
  /** Relative errors, as the final check found them. */
  readonly violation: number;
  readonly stationarity: number;
  readonly complementarity: number;
  readonly checks: Checks;
  /** Present when crossover was asked for, and there was a solution to start from. */
  readonly crossover?: CrossoverReport;
  /** These two are present with more than one start. The optima come best first. */
  readonly starts?: StartsSummary;
  readonly optima?: readonly Optimum[];
  /** For `infeasible`, worst first; else empty. */
  readonly conflicts: readonly Conflict[];
  /** For `unbounded`, fastest first; else empty. */
  readonly runaways: readonly Runaway[];
  readonly iterations: number;
  readonly seconds: number;
  /** What really ran; where `auto` switched, what ran last. */
  readonly method: MethodName | 'levenberg-marquardt';
  /** Where the Krylov iterations ran: `cpu` if no GPU ran any. */
  readonly backend: 'webgpu' | 'webgl' | 'cpu';
  readonly linearSolver: 'direct' | 'krylov';
  readonly hessian: HessianKind;
  readonly evaluations: Readonly<Evaluations>;
  readonly krylov: {
    readonly solves: number;
    readonly iterations: number;
    /** The rungs of the precision ladder, and the preconditioners, that were used. */
    readonly precisions: readonly string[];
    readonly preconditioners: readonly string[];
  };
  /** Present when a GPU back end has iterated or evaluated a Hessian, even if `auto` has left it since. */
  readonly device?: {
    readonly adapter: string;
    /** The adapter is an emulation on the CPU, so its times say nothing of a GPU. */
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
  /** What was chosen and why, switches, restarts and device faults, in order. */
  readonly events: readonly string[];
  /** What to know of how the problem was read, such as integer variables that were relaxed, and ignored options. */
  readonly warnings: readonly string[];
}

export interface Result extends ResultData {
  /** The value of a model's variable, expression or constraint, or of a variable or a constraint by its name. */
  value<T = number>(item: HasValue<T> | string): T;
  /** The shadow price of a constraint or of a variable's bound, given as for `value`. */
  multiplier<T = number>(item: HasMultiplier<T> | string): T;
  variableName(index: number): string;
  constraintName(index: number): string;
  /** The names of the constraints that hold at one of their bounds, equalities included. */
  activeConstraints(): string[];
  /** How the solution changes, to first order, with some parameters or bounds. */
  sensitivity(changes: Changes, options?: SensitivityOptions): Promise<Sensitivity>;
  /** The gradient by all parameters and bounds of an expression of the solution, or of a weighted sum of the variables. */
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
