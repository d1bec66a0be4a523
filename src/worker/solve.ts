import { InputError } from '../errors.js';
import { Model } from '../model/api/model.js';
import type { Problem } from '../problem/problem.js';
import { resolveOptions, type SolveOptions } from '../solve/options.js';
import { createResult, type Result } from '../solve/result.js';
import { fitted } from '../solve/warm-start.js';
import { asAborted, cutShort } from './aborted.js';
import { parcelOf, type Parcel } from './parcel.js';
import { runJob } from './pool.js';
import { numbersOf, type Numbers, type SolveRequest } from './protocol.js';
import { PARCEL, type WorkerProblem } from './read.js';
import { Relay } from './relay.js';
import { spawn } from './spawn.js';

/**
 * As `solve` of 'thalweg', but in a worker. A model is compiled there, and solving it again with other parameters,
 * bounds or starts does not recompile it. After an abort the promise waits at most 150 ms for the worker. It also
 * rejects if the worker cannot start or fails.
 */
export async function solve(source: Model | WorkerProblem, options: SolveOptions = {}): Promise<Result> {
  const began = performance.now();
  const { starts } = resolveOptions(options);
  const { parcel, outline } = open(source);
  if (starts === 1) return solveOnce(parcel, outline, options, began);
  const [given, problem] = [{ ...options }, { ...outline, ...structuredClone(numbersOf(outline)) } as Problem];
  const { searchRemotely } = await import('./starts/remote.js');
  const first = (each: SolveOptions) => solveOnce(parcel, problem, each, began);
  return searchRemotely({ spawn, parcel, numbers: problem, problem }, given, began, first);
}

async function solveOnce(parcel: Parcel, outline: Numbers, options: SolveOptions, began: number): Promise<Result> {
  const { signal, onIteration, onStart: _, ...plain } = options;
  // An abort that the thread does not hear in time is answered with the last report.
  const request = snapshot({
    numbers: numbersOf(outline),
    options: { ...plain, warmStart: plain.warmStart && fitted(outline, plain.warmStart) },
    wantsReports: Boolean(signal ?? onIteration),
  });
  const relay = new Relay(signal, onIteration);
  const answer = await relay.during(() =>
    runJob(
      { spawn, parcel, listener: { iteration: relay.pass }, call: (service) => service.solve(parcel.id, request) },
      relay.signal,
    ),
  );
  // A result's look-ups use a problem's names and its model, and none of its functions.
  const problem = outline as Problem;
  if (!answer) {
    const seconds = (performance.now() - began) / 1000;
    return createResult(problem, cutShort(problem, resolveOptions(options), relay.last, seconds), () => []);
  }
  const data = signal?.aborted ? asAborted(answer.data) : answer.data;
  return createResult(problem, data, () => [...answer.activeRows]);
}

function open(source: Model | WorkerProblem): { parcel: Parcel; outline: Numbers } {
  if (source instanceof Model) return { outline: source.state.data(), parcel: parcelOf(source.state) };
  if (typeof source === 'object' && source !== null && PARCEL in source) {
    return { outline: source, parcel: source[PARCEL] as Parcel };
  }
  throw new InputError(
    `The solve of 'thalweg/worker' takes a Model, or what its own readProblem returns. ${hintFor(source)}`,
  );
}

function hintFor(source: unknown): string {
  if (source instanceof Promise) return 'This is a promise: await it first.';
  return typeof (source as Partial<Model> | undefined)?.constrain === 'function'
    ? "This Model is from another copy of the package: load 'thalweg' and 'thalweg/worker' from the same one."
    : 'Functions cannot be sent to a worker.';
}

/** The job may have to wait for a thread, while the caller goes on changing its arrays. */
function snapshot(request: SolveRequest): SolveRequest {
  try {
    return structuredClone(request);
  } catch {
    throw new InputError('The warm start must be a result or plain data: functions cannot be sent to a worker.');
  }
}
