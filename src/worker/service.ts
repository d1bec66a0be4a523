import { transfer, type Remote } from 'comlink';
import { InputError } from '../errors.js';
import type { Problem } from '../problem/problem.js';
import type { Result } from '../solve/result.js';
import { solve } from '../solve/solve.js';
import { compileDefinition, type Compiled } from './compile.js';
import { guardDawn } from './dawn-guard.js';
import { namesOf } from './names.js';
import {
  buffersOf,
  numbersOf,
  type Answer,
  type Definition,
  type Listener,
  type Outcome,
  type Outline,
  type Service,
} from './protocol.js';

/** What a solver thread does. It compiles a definition when it is first used, and keeps that until told to forget. */
export function createService(listener: Remote<Listener>): Service {
  const known = new Map<number, () => Promise<Compiled>>();
  const settle = guardDawn(() => listener.pin());
  let controller = new AbortController();

  function lazily(definition: Definition): () => Promise<Compiled> {
    let compiled: Promise<Compiled> | undefined;
    return () => (compiled ??= compileDefinition(definition, (fraction) => void listener.progress(fraction)));
  }

  return {
    define: (id, definition) => void known.set(id, lazily(definition)),
    forget: (id) => void known.delete(id),
    abort: () => controller.abort(),
    read: (id) => outcomeOf(async () => outlineOf((await known.get(id)!())())),
    solve: (id, { numbers, options, wantsReports }) =>
      outcomeOf(async () => {
        const { signal } = (controller = new AbortController());
        const problem = (await known.get(id)!())(numbers);
        const result = await solve(problem, {
          ...options,
          signal,
          onIteration: wantsReports
            ? (report) => void listener.iteration(transfer(report, buffersOf(report)))
            : undefined,
        }).finally(settle);
        return answerOf(result);
      }),
    search: (id, { numbers, options }, batch) =>
      outcomeOf(async () => {
        const { signal } = (controller = new AbortController());
        const [compiled, { problemLane }] = await Promise.all([known.get(id)!(), import('../starts/problem-lane.js')]);
        return (await problemLane(compiled(numbers), options)(batch, signal).finally(settle)).map(answerOf);
      }),
  };
}

function answerOf(result: Result): Answer {
  return { data: result, activeRows: Int32Array.from(result.activeRows()) };
}

function outlineOf(problem: Problem): Outline {
  return {
    ...numbersOf(problem),
    ...namesOf(problem),
    warnings: problem.warnings ?? [],
  };
}

async function outcomeOf<T>(work: () => Promise<T>): Promise<Outcome<T>> {
  try {
    return { value: await work() };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return { refusal: { message: error.message, line: error.line, column: error.column } };
  }
}
