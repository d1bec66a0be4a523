// The protocol of D. M. Gay, "Hooking Your Solver to AMPL" (1997), as AMPL, Pyomo and JuMP's AmplNLWriter speak it.
import { existsSync } from 'node:fs';
import { InputError } from '../../errors.js';
import type { NlProblem } from '../../formats/nl/types.js';
import { constraintName, variableName, type Problem } from '../../problem/problem.js';
import { OPTION_TABLE } from '../../solve/option-table.js';
import type { SolveOptions } from '../../solve/options.js';
import type { Result } from '../../solve/result.js';
import { solve } from '../../solve/solve.js';
import { inFile, prepareToWrite, readProblemFile, stubOf, writeText } from '../files.js';
import { interruptibly } from '../interruption.js';
import { listings } from '../listing.js';
import { SOLVE_RESULT, solveResultOf } from '../../formats/solve-result.js';
import type { Solved } from '../solve-file.js';
import { summary, table } from '../summary.js';
import { EXIT, print } from '../terminal.js';
import { answerText, endingOf, failureText, verdictLines, type Answer } from './answer.js';
import { OptionError, readRequest } from './assignments.js';
import { USUAL, type AmplSettings } from './keywords.js';
import { LEVEL, Log } from './log.js';
import { restate, solveScaled } from './restate.js';

/** The bits of the keyword `wantsol`. */
const WANT = { sol: 1, variables: 2, constraints: 4, noSummary: 8 };
/** -s asks for the .sol file. -e turns off the echo of options, and there is none. */
const FLAGS = ['-AMPL', '-s', '-e', '--'];

/** `thalweg STUB -AMPL name=value ...`. A client takes any exit code but 0 for a crash, so every verdict gives 0. */
export async function amplCommand(words: readonly string[], solver: string, isIpopt: boolean): Promise<number> {
  const forClient = words.includes('-AMPL');
  const { path, assignments } = problemAmong(words, forClient);
  const solPath = `${stubOf(path)}.sol`;
  let writesSol = forClient || words.includes('-s');
  let log: Log | undefined;
  try {
    const request = readRequest(assignments, isIpopt);
    const settings = { ...USUAL, ...request.settings };
    const wantsol = forClient ? 0 : settings.wantsol;
    writesSol ||= Boolean(wantsol & WANT.sol);
    if (writesSol) prepareToWrite(solPath);
    log = new Log(settings);
    log.begin(solver, request);
    const { status } = await answerFile(path, settings, log, (problem, found, solved) => {
      const answer = { ...found, warnings: [...found.warnings, ...request.warnings] };
      if (writesSol) writeText(solPath, answerText(solver, problem, answer));
      log?.end(verdictLines(solver, answer), endingOf(answer).log);
      if (solved && !forClient) showSolution(solver, solved, settings);
    });
    return writesSol || status === 'optimal' || status === 'acceptable' ? EXIT.solved : EXIT.unsolved;
  } catch (error) {
    try {
      // Else a client could read an earlier answer.
      if (writesSol) writeText(solPath, failureText(solver, path, error));
      if (forClient && error instanceof OptionError) print('EXIT: Invalid option encountered (OPTION_INVALID).');
    } catch {
      // The first failure is the one to report.
    }
    throw error;
  }
}

function problemAmong(words: readonly string[], forClient: boolean): { path: string; assignments: string[] } {
  const [stub, ...assignments] = words.filter((word) => !FLAGS.includes(word));
  const path = stub === undefined ? undefined : fileOf(stub);
  if (path !== undefined && (forClient || !assignments.some((word) => word.startsWith('--'))))
    return { path, assignments };
  if (!forClient) {
    const meant = existsSync(words[0]) ? words.join(' ') : 'FILE, or thalweg --help';
    throw new InputError(`There is no command "${words[0]}". Try: thalweg solve ${meant}`);
  }
  if (stub === undefined) throw new InputError('Name the problem: thalweg STUB -AMPL');
  throw new InputError(`${stub.replace(/(\.nl(\.gz)?)?$/i, (ending) => ending || '.nl')}: there is no such file`);
}

/** AMPL gives the stub, and the other clients the file's whole name. */
function fileOf(stub: string): string | undefined {
  return (/\.nl(\.gz)?$/i.test(stub) ? [stub, `${stub}.nl`] : [`${stub}.nl`, `${stub}.nl.gz`]).find(existsSync);
}

/** Reads and solves the file. Ctrl-C ends the solve, but does not cut `deliver` short. */
async function answerFile(
  path: string,
  settings: AmplSettings,
  log: Log,
  deliver: (problem: NlProblem, answer: Answer, solved?: Solved) => void,
): Promise<Answer> {
  const began = performance.now();
  const seconds = () => (performance.now() - began) / 1000;
  const read = await readProblemFile({ path, data: [] }, settings.printLevel >= LEVEL.iterations);
  const { problem, scaling } = restate(read as NlProblem, settings);
  log.sizes(problem);
  const refusal = crossedBounds(problem);
  if (refusal) {
    deliver(problem, refusal);
    return refusal;
  }

  const stop = new AbortController();
  const { timeLimit = Infinity, cpuTime, wallTime, isWarm } = settings;
  const options: SolveOptions = {
    ...Object.fromEntries(Object.entries(settings).filter(([name]) => Object.hasOwn(OPTION_TABLE, name))),
    timeLimit: Math.max(0, Math.min(timeLimit, cpuTime, wallTime) - seconds()),
    warmStart: isWarm ? { x: problem.start, multipliers: problem.startMultipliers } : undefined,
    signal: stop.signal,
    onIteration: log.showsIterations ? (report) => log.iteration(report) : undefined,
  };
  return interruptibly(stop, async () => {
    const solving = scaling ? solveScaled(problem, scaling, options) : solve(problem, options);
    const result = await solving.catch((error: unknown) => Promise.reject(inFile(path, error)));
    const answer = answerOf(result);
    log.figures(problem, result, seconds());
    deliver(problem, answer, { problem, result, seconds: seconds() });
    return answer;
  });
}

function answerOf(result: Result): Answer {
  const figures = `Objective ${result.objective}, iterations ${result.iterations}.`;
  return { ...result, figures, solveResult: solveResultOf(result) };
}

/** A client that branches or tightens bounds makes such problems, and expects a verdict where a person wants an error. */
function crossedBounds(problem: Problem): Answer | undefined {
  const { lower, upper, constraintLower, constraintUpper, start, warnings = [] } = problem;
  const j = lower.findIndex((bound, j) => bound > upper[j]);
  const i = constraintLower.findIndex((bound, i) => bound > constraintUpper[i]);
  if (j < 0 && i < 0) return undefined;
  const [name, low, high] =
    j >= 0
      ? [variableName(problem, j), lower[j], upper[j]]
      : [constraintName(problem, i), constraintLower[i], constraintUpper[i]];
  return {
    status: 'infeasible',
    message: `No feasible point exists: the lower bound of ${name}, ${low}, is above the upper, ${high}.`,
    solveResult: SOLVE_RESULT.infeasible,
    figures: 'No iteration was made.',
    x: start,
    multipliers: new Float64Array(constraintLower.length),
    boundMultipliers: new Float64Array(start.length),
    warnings,
  };
}

function showSolution(solver: string, solved: Solved, { printLevel, wantsol }: AmplSettings): void {
  const whole = { variables: Boolean(wantsol & WANT.variables), constraints: Boolean(wantsol & WANT.constraints) };
  if (printLevel > 0 && !(wantsol & WANT.noSummary)) return print(summary(solver, solved, whole));
  for (const listing of listings(solved.problem, solved.result))
    if (whole[`${listing.kind}s`]) print(table(listing, true).join('\n'));
}
