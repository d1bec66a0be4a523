import type { Problem } from '../../problem/problem.js';
import { numericOption } from './run/options.js';
import { Script, type ScriptInput } from './script/script.js';
import type { Solution } from './script/solves.js';

// Models and scripts in AMPL's language: Fourer, Gay and Kernighan, AMPL (2003), appendix A. The texts' lines end in \n.

export { handedFiles } from './script/handed-files.js';
export type { FileSupply } from './script/named-files.js';
export type { ScriptInput };
export type ScriptResult = Solution & { readonly warnings: readonly string[] };

/** What a script cannot do by itself. */
export interface ScriptHost<Result extends ScriptResult> {
  /** `isQuiet` is the script's wish to hear nothing from the solver. */
  solve(problem: Problem, isQuiet: boolean): Promise<Result>;
  print(line: string): void;
}

/** Adds the warnings of a script's commands. */
function warn(target: { warnings?: readonly string[] }, { warnings }: Script): void {
  if (warnings.size > 0) target.warnings = [...(target.warnings ?? []), ...warnings];
}

/** The problem that stands at the end of the text. Nothing is solved or printed. */
export function readMod(text: string, input: ScriptInput = {}): Problem {
  const script = new Script(text, input);
  const problem = script.run().next().value as Problem;
  warn(problem, script);
  return problem;
}

/** Runs the text's commands in order, and gives its last solve. One is added if the problem at the end has had none. */
export async function runMod<Result extends ScriptResult>(
  text: string,
  input: ScriptInput,
  host: ScriptHost<Result>,
): Promise<{ problem: Problem; result: Result }> {
  const script = new Script(text, input, (line) => host.print(line));
  const { model } = script;
  let last!: { problem: Problem; result: Result };
  const solve = async (problem: Problem) => {
    last = { problem, result: await host.solve(problem, numericOption(model, 'solver_msg') === 0) };
    return last.result;
  };
  const running = script.run();
  let step;
  try {
    for (step = running.next(); !step.done;) step = running.next(await solve(step.value));
  } finally {
    script.printer?.finishLine();
  }
  if (step.value) await solve(step.value);
  warn(last.result, script);
  return last;
}
