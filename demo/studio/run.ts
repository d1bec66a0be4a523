import { runScript, type IterationReport, type Result, type SolveOptions, type StartReport } from 'thalweg';
import { readProblem, solve } from 'thalweg/worker';
import { count } from '../../src/figures.js';
import { SCENES } from '../scenes/index.js';
import type { Path, Scene } from '../scenes/scene.js';
import { steppingDown, whatRan } from './adapters.js';
import { compareMethods, endingOf } from './compare.js';
import { readFiles, scriptAmong } from './files.js';
import { printer } from './printer.js';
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
}

export async function build(subject: Subject, signal: AbortSignal, tell: Tell): Promise<Built> {
  if (subject.kind === 'example') {
    tell({ kind: 'building' });
    const scene = await SCENES[subject.id](subject.size, subject);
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
  const { scene, reel } = built;

  scene?.set(job.values);
  reel?.restart(job.values);
  const path: Path = { method: job.settings.method, points: [] };
  if (scene?.compares) reel!.paths.push(path);
  const options = { ...job.settings, signal };
  const warmStart = job.warm && !job.settings.starts ? built.answer : undefined;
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
  const solving = steppingDown(job.settings.backend, (backend) =>
    built.solve({ ...options, ...hooks, backend, warmStart }, tell),
  );
  if (!built.isProgram) tell({ kind: 'solving' });
  const { result, choice } = await solving;
  const { status, message, objective, iterations, seconds, warnings } = result;
  if (status === 'optimal' || status === 'acceptable') built.answer = result;
  if (!signal.aborted) reel?.add(result.x, job.values);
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
    wasWarm: warmStart !== undefined,
    search: searchOf(result),
    ran: `${await whatRan(result, choice)}${result.starts ? ' The plots follow the first start.' : ''}`,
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
