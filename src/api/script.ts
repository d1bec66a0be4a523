import { InputError } from '../errors.js';
import { READ_OPTIONS, runFile, type FileContents, type ReadOptions } from '../formats/read.js';
import type { Problem } from '../problem/problem.js';
import type { SolveOptions } from '../solve/options.js';
import type { Result } from '../solve/result.js';
import { solve } from '../solve/solve.js';

/** The options of `readProblem`, and those of `solve` for each solve. The time limit is for the whole script. */
export interface ScriptOptions extends ReadOptions, SolveOptions {
  /** Takes each line that the script prints. By default `console.log`. */
  readonly print?: (line: string) => void;
}

export async function runScript(source: FileContents, options: ScriptOptions): Promise<Result> {
  if (typeof options !== 'object' || options === null)
    throw new InputError("the options of runScript must be an object, such as { name: 'model.run' }");
  const { print = console.log, ...rest } = options;
  if (typeof print !== 'function') throw new InputError('the option "print" must be a function');
  const those = (areForReading: boolean) =>
    Object.fromEntries(Object.entries(rest).filter(([name]) => Object.hasOwn(READ_OPTIONS, name) === areForReading));
  let settings: SolveOptions = those(false);
  const began = performance.now();
  const limit = ({ timeLimit }: SolveOptions) =>
    typeof timeLimit === 'number' && timeLimit > 0
      ? { timeLimit: Math.max(0, timeLimit - (performance.now() - began) / 1000) }
      : {};
  const host = {
    print,
    solve(problem: Problem) {
      const own = { ...settings, ...limit(settings) };
      // Later solves start from earlier ones.
      settings = { ...settings, warmStart: undefined };
      return solve(problem, own);
    },
  };
  return (await runFile(source, those(true), host)).result;
}
