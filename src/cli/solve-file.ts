import type { ScriptHost } from '../formats/mod/index.js';
import { runFile } from '../formats/read.js';
import type { Problem } from '../problem/problem.js';
import { iterationLog } from '../solve/log.js';
import type { SolveOptions } from '../solve/options.js';
import type { Result } from '../solve/result.js';
import { solve } from '../solve/solve.js';
import { withFile, type ProblemFile } from './files.js';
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
  readonly showsProgress: boolean;
  readonly showsIterations: boolean;
  readonly stop: AbortController;
  /** Called after each line of the table. */
  readonly onLine?: () => void;
  /** Takes the lines that a script prints. */
  readonly print: (line: string) => void;
  /** Further folders that a script may read. */
  readonly readable: readonly string[];
}

/** Reads and solves one file, or runs its script. Ctrl-C ends a solve, but does not cut `deliver` short. */
export async function solveFile(job: Job, deliver: (solved: Solved) => Promise<void> | void): Promise<Result> {
  const { file, options, stop, readable } = job;
  const began = performance.now();
  const seconds = () => (performance.now() - began) / 1000;
  let { warmStart } = options;
  const { problem, result } = await withFile(file, job.showsProgress, (bytes, reading, endProgress) => {
    const host: ScriptHost<Result> = {
      print: (line) => (endProgress?.(), job.print(line)),
      solve(problem, isQuiet) {
        endProgress?.();
        const timeLimit = Math.max(0, (options.timeLimit ?? Infinity) - seconds());
        const own = { ...options, warmStart, timeLimit };
        // A script's later solves start from its earlier ones.
        warmStart = undefined;
        return solveProblem(problem, { ...job, options: own, showsIterations: job.showsIterations && !isQuiet });
      },
    };
    return runFile(bytes, reading, host, async () =>
      (await import('./named-files.js')).filesOnDisk(file.path, readable),
    );
  });
  await interruptibly(stop, async () => deliver({ problem, result, seconds: seconds() }));
  return result;
}

function solveProblem(problem: Problem, job: Job): Promise<Result> {
  const { file, options, stop } = job;
  const { rows, columns, column } = problem.jacobianPattern;
  if (job.showsIterations) {
    const sizes = [counted(columns, 'variable'), counted(rows, 'constraint'), counted(column.length, 'nonzero')];
    print(`${file.path}: ${sizes.join(', ')} in the Jacobian`);
  }
  const hasMany = (options.starts ?? 1) > 1;
  const progress = hasMany && job.showsProgress ? startsProgress(file.path) : undefined;
  return interruptibly(stop, () =>
    solve(problem, {
      ...options,
      signal: stop.signal,
      onStart: progress?.onStart,
      onIteration: job.showsIterations && !hasMany ? iterationLog((line) => (print(line), job.onLine?.())) : undefined,
    }).finally(progress?.end),
  );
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
