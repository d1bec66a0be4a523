// The protocol of D. M. Gay, "Hooking Your Solver to AMPL" (1997), as AMPL, Pyomo and JuMP's AmplNLWriter speak it.
import { existsSync } from 'node:fs';
import { InputError } from '../errors.js';
import { writeSol } from '../formats/sol.js';
import { readAssignments, USUAL_MAX_VIOLATION, USUAL_PRINT_LEVEL } from './ampl-options.js';
import { prepareToWrite, readBytes, stubOf, writeText } from './files.js';
import { listings } from './listing.js';
import { boundSuffixes, solText, SOLVE_RESULT } from './sol-file.js';
import { solveFile } from './solve-file.js';
import { summary, table } from './summary.js';
import { EXIT, print } from './terminal.js';

/** The bits of the keyword `wantsol`. */
const WANT = { sol: 1, variables: 2, constraints: 4, noSummary: 8 };
/** -s asks for the .sol file. -e turns off the echo of options, and there is none. */
const FLAGS = ['-AMPL', '-s', '-e', '--'];
/** The sizes of a problem are within this many bytes of the start of its file. */
const HEAD_BYTES = 1000;

/** `thalweg STUB -AMPL name=value ...`. A client takes any exit code but 0 for a crash, so every verdict gives 0. */
export async function amplCommand(words: readonly string[], solver: string): Promise<number> {
  const forClient = words.includes('-AMPL');
  const [stub, ...assignments] = words.filter((word) => !FLAGS.includes(word));
  const path = stub === undefined ? undefined : fileOf(stub);
  if (path === undefined || (!forClient && assignments.some((word) => word.startsWith('--')))) {
    if (!forClient) {
      const meant = existsSync(words[0]) ? words.join(' ') : 'FILE, or thalweg --help';
      throw new InputError(`There is no command "${words[0]}". Try: thalweg solve ${meant}`);
    }
    if (stub === undefined) throw new InputError('Name the problem: thalweg STUB -AMPL');
    throw new InputError(`${stub.replace(/(\.nl(\.gz)?)?$/i, (ending) => ending || '.nl')}: there is no such file`);
  }
  const solPath = `${stubOf(path)}.sol`;
  let writesSol = forClient || words.includes('-s');
  try {
    const { settings, warnings } = readAssignments([process.env.thalweg_options ?? '', assignments.join(' ')]);
    const { printLevel = USUAL_PRINT_LEVEL, wantsol: asked = 0, isWarm, ...given } = settings;
    const options = { maxViolation: USUAL_MAX_VIOLATION, ...given };
    const wantsol = forClient ? 0 : asked;
    writesSol ||= Boolean(wantsol & WANT.sol);
    if (writesSol) prepareToWrite(solPath);
    const isVerbose = printLevel >= USUAL_PRINT_LEVEL;
    const job = { file: { path, data: [] }, options, isWarm, showsProgress: isVerbose, showsIterations: isVerbose };
    const { status } = await solveFile({ ...job, stop: new AbortController() }, (solved) => {
      const { problem, result } = solved;
      Object.assign(result, { warnings: [...result.warnings, ...warnings] });
      if (writesSol) writeText(solPath, solText(solver, problem, result, boundSuffixes(problem, result)));
      const whole = { variables: Boolean(wantsol & WANT.variables), constraints: Boolean(wantsol & WANT.constraints) };
      if (printLevel > 0 && !(wantsol & WANT.noSummary)) return print(summary(solver, solved, whole));
      for (const listing of listings(problem, result))
        if (whole[`${listing.kind}s`]) print(table(listing, true).join('\n'));
    });
    return writesSol || status === 'optimal' || status === 'acceptable' ? EXIT.solved : EXIT.unsolved;
  } catch (error) {
    if (writesSol) writeFailure(path, solPath, solver, error);
    throw error;
  }
}

/** AMPL gives the stub, and the other clients the file's whole name. */
function fileOf(stub: string): string | undefined {
  return (/\.nl(\.gz)?$/i.test(stub) ? [stub, `${stub}.nl`] : [`${stub}.nl`, `${stub}.nl.gz`]).find(existsSync);
}

/** A .sol file without values, so that no client reads an earlier one. */
function writeFailure(path: string, solPath: string, solver: string, error: unknown): void {
  const status = error instanceof InputError ? 'invalid-input' : 'internal-error';
  try {
    writeText(
      solPath,
      writeSol({
        message: `${solver}: ${status}. ${error instanceof Error ? error.message : String(error)}`,
        solveResult: SOLVE_RESULT[status],
        ...statedSizes(path),
      }),
    );
  } catch {
    // The first failure is the one to report.
  }
}

/** From the second line of the header, where there is one. Clients compare them with their own. */
function statedSizes(path: string): { variableCount: number; constraintCount: number } {
  const head = String.fromCharCode(...readBytes(path).subarray(0, HEAD_BYTES));
  const [, variables = 0, constraints = 0] = head.match(/^[gb].*\s+(\d+)[ \t]+(\d+)/) ?? [];
  return { variableCount: Number(variables), constraintCount: Number(constraints) };
}
