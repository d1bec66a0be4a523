import { clamp } from '../linalg/vector.js';
import { nextTurn, type Interrupt } from '../solve/driver/clock.js';
import { resolveOptions, type Settings, type SolveOptions } from '../solve/options.js';
import type { Result } from '../solve/result.js';
import type { Lane } from './lane.js';
import type { Outline } from './optima.js';
import { Tally } from './tally.js';

/** Milliseconds. A search that ends sooner would be over before another thread had started. */
const BEFORE_HIRING = 100;
/** A thread takes starts for about this many milliseconds at a time, and at most so many times as many as before. */
const BATCH = { time: 200, growth: 4 };
/** The calling thread hears from the others at least this often, in milliseconds, between two starts of its own. */
const TURN = 2;
/** The longest delay that a timer takes. */
const LONGEST_TIMER = 2 ** 31 - 1;

/** Who solves the starts. */
export interface Crew {
  /** It takes the given start, and whatever another lane fails to solve. */
  readonly lead: Lane;
  /** Whether that lane is another thread, to which single starts would cost too many messages. */
  readonly isLeadRemote?: boolean;
  /** The lanes of other threads, no more than `most`. An empty batch gets each one ready. */
  hire?(most: number): Promise<Lane[]>;
}

/** Solves from every start. They may end in any order, but they are counted in theirs, so threads change no result. */
export class Search {
  private readonly settings: Settings;
  private readonly tally: Tally;
  private readonly controller = new AbortController();
  /** Unless the user has set a limit, each start has the usual one, and the search has none. */
  private readonly mostIterations: number;
  private readonly early = new Map<number, Result>();
  private readonly givenBack: number[] = [];
  private readonly batches = new Set<Promise<unknown>>();
  private readonly events = new Set<string>();
  private claimed = 0;
  private counted = 0;
  private threads = 1;
  private stop?: Interrupt['status'];
  private thrown?: { readonly error: unknown };

  constructor(
    outline: Outline,
    options: SolveOptions,
    private readonly began: number,
  ) {
    this.settings = resolveOptions(options);
    this.tally = new Tally(outline);
    this.mostIterations = options.maxIterations ?? Infinity;
  }

  async run(crew: Crew): Promise<Result> {
    const { starts, signal, timeLimit } = this.settings;
    const abort = () => this.end('aborted');
    if (signal?.aborted) abort();
    signal?.addEventListener('abort', abort);
    const left = 1000 * (timeLimit - this.seconds);
    const timers = [
      setTimeout(() => this.hire(crew).catch((error) => this.doWithout(error)), BEFORE_HIRING),
      ...(left < LONGEST_TIMER ? [setTimeout(() => this.end('time-limit'), Math.max(0, left))] : []),
    ];
    try {
      do {
        await this.work(crew.lead, crew.isLeadRemote);
        await Promise.allSettled(this.batches);
      } while (this.counted < starts && !this.controller.signal.aborted);
    } finally {
      timers.forEach(clearTimeout);
      signal?.removeEventListener('abort', abort);
      this.controller.abort();
    }
    if (this.thrown) throw this.thrown.error;
    // After a limit of iterations the rest is left out, since how much of it there is depends on the threads.
    for (const start of this.stop === 'iteration-limit' ? [] : [...this.early.keys()].sort((a, b) => a - b))
      this.count(start);
    const stop = this.tally.finished < starts || this.stop === 'aborted' ? this.stop : undefined;
    return this.tally.conclude(starts, this.seconds, [...this.events], stop);
  }

  private get seconds(): number {
    return (performance.now() - this.began) / 1000;
  }

  private async hire(crew: Crew): Promise<void> {
    const { starts, threads } = this.settings;
    const lanes = (await crew.hire?.(Math.min(threads - 1, starts - this.claimed))) ?? [];
    const { signal } = this.controller;
    const employ = async (lane: Lane) => {
      await lane({ starts: [], seconds: Infinity, iterations: Infinity }, signal);
      this.threads++;
      await this.work(lane, true);
    };
    for (const lane of signal.aborted ? [] : lanes) employ(lane).catch((error) => this.doWithout(error));
  }

  private doWithout(error: unknown): void {
    this.events.add(`The search went on without one of its threads. ${(error as Error).message}`);
  }

  private async work(lane: Lane, isRemote = false): Promise<void> {
    let lastTurn = performance.now();
    for (let size = 1, starts; (starts = this.claim(size)).length > 0;) {
      const began = performance.now();
      const batch = this.solve(lane, starts);
      this.batches.add(batch);
      await batch.finally(() => this.batches.delete(batch));
      const now = performance.now();
      if (isRemote) size = Math.round(starts.length * Math.min(BATCH.time / (now - began), BATCH.growth));
      else if (now - lastTurn >= TURN) lastTurn = await nextTurn().then(() => performance.now());
    }
  }

  /** Near the end the batches shrink, so that the threads finish together. The given start is never left out. */
  private claim(size: number): number[] {
    if (this.claimed > 0 && this.controller.signal.aborted) return [];
    if (this.givenBack.length > 0) return this.givenBack.splice(0, 1);
    const left = this.settings.starts - this.claimed;
    const length = Math.min(left, clamp(size, 1, Math.ceil(left / (2 * this.threads))));
    return Array.from({ length }, () => this.claimed++);
  }

  private async solve(lane: Lane, starts: number[]): Promise<void> {
    const { timeLimit } = this.settings;
    const iterations = this.mostIterations - this.tally.iterations;
    const batch = { starts, seconds: Math.max(0, timeLimit - this.seconds), iterations };
    const results = await lane(batch, this.controller.signal).catch((error) => {
      this.givenBack.push(...starts);
      throw error;
    });
    if (this.seconds >= timeLimit || results.some(({ status }) => status === 'time-limit')) this.end('time-limit');
    results.forEach((result, k) => this.early.set(starts[k], result));
    while (this.early.has(this.counted) && this.count(this.counted)) this.counted++;
  }

  /** False when the start does not fit in the iterations that are left. */
  private count(start: number): boolean {
    const { tally, settings } = this;
    const result = this.early.get(start)!;
    if (tally.iterations + result.iterations > this.mostIterations) {
      this.end('iteration-limit');
      return false;
    }
    this.early.delete(start);
    const { status, objective } = result;
    const isFinished = status !== 'aborted' && status !== 'time-limit';
    tally.add(start, result, isFinished);
    if (!isFinished || this.thrown || this.stop === 'aborted') return true;
    try {
      const { finished, optima } = tally;
      const progress = {
        finished,
        requested: settings.starts,
        best: optima.list[0]?.objective,
        optima: optima.list.length,
      };
      settings.onStart?.({ start, status, objective, ...progress, threads: this.threads, seconds: this.seconds });
    } catch (error) {
      this.thrown = { error };
      this.controller.abort();
    }
    return true;
  }

  private end(stop: Interrupt['status']): void {
    this.stop ??= stop;
    this.controller.abort();
  }
}
