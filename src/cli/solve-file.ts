import type { Problem } from '../problem/problem.js';
import { iterationLog } from '../solve/log.js';
import type { SolveOptions } from '../solve/options.js';
import type { Result } from '../solve/result.js';
import { solve } from '../solve/solve.js';
import { inFile, readProblemFile, type ProblemFile } from './files.js';
import { interruptibly } from './interruption.js';
import { print, progressLine } from './terminal.js';

export interface Solved {
  readonly problem: Problem;
  readonly result: Result;
  /** Reading and compiling included. */
  readonly seconds: number;
}

export interface Job {
  readonly file: ProblemFile;
  /** The time limit counts from the start of the read. */
  readonly options: SolveOptions;
  /** Starts warm from the file's own point and multipliers. */
  readonly isWarm?: boolean;
  readonly showsProgress: boolean;
  readonly showsIterations: boolean;
  readonly stop: AbortController;
  /** Called after each line of the table. */
  readonly onLine?: () => void;
}

/** Reads and solves one file. Ctrl-C ends the solve, but does not cut `deliver` short. */
export async function solveFile(job: Job, deliver: (solved: Solved) => Promise<void> | void): Promise<Result> {
  const { file, options, stop } = job;
  const began = performance.now();
  const seconds = () => (performance.now() - began) / 1000;
  const problem = await readProblemFile(file, job.showsProgress);
  const { rows, columns, column } = problem.jacobianPattern;
  if (job.showsIterations) {
    const sizes = [counted(columns, 'variable'), counted(rows, 'constraint'), counted(column.length, 'nonzero')];
    print(`${file.path}: ${sizes.join(', ')} in the Jacobian`);
  }
  const ownStart = job.isWarm && { x: problem.start, multipliers: problem.startMultipliers ?? new Float64Array(rows) };
  const hasMany = (options.starts ?? 1) > 1;
  const progress = hasMany && job.showsProgress ? startsProgress(file.path) : undefined;
  return interruptibly(stop, async () => {
    const result = await solve(problem, {
      ...options,
      warmStart: ownStart || options.warmStart,
      timeLimit: Math.max(0, (options.timeLimit ?? Infinity) - seconds()),
      signal: stop.signal,
      onStart: progress?.onStart,
      onIteration: job.showsIterations && !hasMany ? iterationLog((line) => (print(line), job.onLine?.())) : undefined,
    })
      .finally(progress?.end)
      .catch((error: unknown) => Promise.reject(inFile(file.path, error)));
    await deliver({ problem, result, seconds: seconds() });
    return result;
  });
}

function startsProgress(path: string): Pick<SolveOptions, 'onStart'> & { end(): void } {
  const { update, end } = progressLine(`Solving ${path}`);
  return {
    end,
    onStart({ finished, requested, best, threads }) {
      const found = best === undefined ? 'no optimum yet' : `best ${best.toPrecision(9)}`;
      update(finished / requested, `${finished} of ${requested} starts on ${counted(threads, 'thread')}, ${found}`);
    },
  };
}

export function counted(count: number, thing: string): string {
  return `${count} ${thing}${count === 1 ? '' : 's'}`;
}
