import { InputError, runScript, type IterationReport, type Result, type SolveOptions, type StartReport } from 'thalweg';
import { readProblem, solve } from 'thalweg/worker';
import { count } from '../../src/figures.js';
import { SCENES } from '../scenes/index.js';
import type { Path, Scene } from '../scenes/scene.js';
import type { Backend } from '../state/state.js';
import { linearSolverOf, steppingDown, whatRan } from './adapters.js';
import { compareMethods, endingOf } from './compare.js';
import { readFiles, scriptAmong } from './files.js';
import { place } from './placement.js';
import { printer } from './printer.js';
import { runProgram, type Evaluate } from './program.js';
import type { Job, Subject, Summary, Tell } from './protocol.js';
import { Reel } from './reel.js';

/** A subject that is ready to be solved, again and again. */
export interface Built {
  solve(options: SolveOptions, tell: Tell): Promise<Result>;
  /** It runs on this thread, and may never pause. */
  readonly isProgram?: boolean;
  readonly scene?: Scene;
  readonly reel?: Reel;
  /** The last result that is worth starting from. */
  answer?: Result;
  /** The warm start of the last job, which a repeat of it takes too. */
  start?: Result;
  /** The back ends that have finished a solve of it, and whether a GPU was ever asked to. */
  compiledFor?: Set<Backend>;
  hasTriedGpu?: boolean;
}

export async function build(subject: Subject, signal: AbortSignal, tell: Tell, evaluate?: Evaluate): Promise<Built> {
  if (subject.kind === 'program') {
    return {
      solve: (options, tell) => runProgram((solve) => evaluate!(subject.code, printer(tell), solve), options),
      isProgram: true,
    };
  }
  if (subject.kind === 'example') {
    tell({ kind: 'building' });
    const { id, size, code } = subject;
    const edited = code === undefined ? undefined : await evaluate!(code, printer(tell));
    if (edited && !(id in edited))
      throw new InputError(`The code must export the function ${id}, which the page calls.`);
    const scene = await SCENES[id](size, { ...subject, edited });
    return { solve: (options) => solve(scene.model, options), scene, reel: new Reel(scene) };
  }
  const found = subject.kind === 'files' && scriptAmong(subject.files);
  if (found) {
    const { script, files } = found;
    return {
      solve: (options, tell) => runScript(script, { ...options, files, print: printer(tell) }),
      isProgram: true,
    };
  }
  const options = { signal, onProgress: (fraction: number) => tell({ kind: 'reading', fraction }) };
  options.onProgress(0);
  const reading =
    subject.kind === 'text'
      ? readProblem(subject.text, { ...options, format: 'mod' })
      : readFiles(subject.files, options);
  const problem = await reading;
  return { solve: (options) => solve(problem, options) };
}

export async function run(
  built: Built,
  job: Job,
  signal: AbortSignal,
  tell: Tell,
): Promise<{ result: Result; summary: Summary }> {
  const { scene } = built;
  const { subject } = job;
  // A repeat leads to the answer that the picture already shows.
  const reel = job.repeatOn && !scene?.compares ? undefined : built.reel;

  scene?.set(job.values);
  reel?.restart(job.values);
  const path: Path = { method: job.settings.method, points: [] };
  if (scene?.compares) reel!.paths.push(path);
  const options = { ...job.settings, signal };
  if (!job.repeatOn) built.start = job.warm && !job.settings.starts ? built.answer : undefined;
  const warmStart = built.start;
  let told = 0;
  const onIteration = ({ x, ...figures }: IterationReport) => {
    reel?.add(x, job.values);
    if (scene?.compares) path.points.push(x);
    told += figures.events.length;
    tell({ kind: 'iteration', figures });
  };
  const onStart = ({ finished, requested }: StartReport) => tell({ kind: 'start', finished, requested });
  const hooks = { onIteration, ...(job.settings.starts && { onStart }) };

  if (built.isProgram) tell({ kind: 'running' });
  const { backend: asked, awaitsGpu } = await place(job, built.hasTriedGpu ?? false);
  const solving = steppingDown(asked, (backend) => built.solve({ ...options, ...hooks, backend, warmStart }, tell));
  if (!built.isProgram) tell({ kind: 'solving' });
  const { result, choice } = await solving;
  const { status, message, objective, iterations, seconds, warnings, backend, device } = result;
  const isFirst = !built.compiledFor?.has(backend);
  if (!signal.aborted) {
    (built.compiledFor ??= new Set()).add(backend);
    built.hasTriedGpu ||= asked === 'webgpu' || asked === 'webgl';
  }
  if (status === 'optimal' || status === 'acceptable') built.answer = result;
  if (!signal.aborted) built.reel?.add(result.x, job.values);
  path.ending = endingOf(result);
  if (scene?.compares && !signal.aborted)
    await compareMethods(scene.model, { ...options, backend: choice.backend }, reel!.paths, () =>
      tell({ kind: 'picture' }),
    );
  const summary = {
    status,
    message,
    objective,
    iterations,
    seconds,
    warnings,
    backend,
    device,
    isFirst,
    awaitsGpu,
    linearSolver: linearSolverOf(result),
    wasWarm: warmStart !== undefined,
    search: searchOf(result),
    ran: `${await whatRan(result, subject.kind === 'program' ? undefined : choice)}${result.starts ? ' The plots follow the first start.' : ''}`,
    events: result.starts || built.isProgram ? [] : result.events.slice(told),
    variables: result.x.length,
    constraints: result.multipliers.length,
  };
  return { result, summary };
}

function searchOf({ starts, optima = [] }: Result): string | undefined {
  const found = `${count(optima.length)} ${optima.length === 1 ? 'optimum' : 'optima'}`;
  return starts && `${found} from ${count(starts.finished)} starts`;
}
