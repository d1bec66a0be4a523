import { expose, transfer, wrap, type Remote } from 'comlink';
import { InputError } from '../errors.js';
import type { Parcel } from './parcel.js';
import { buffersOf, type Listener, type Outcome, type Service } from './protocol.js';
import type { Spawn, Spawned } from './spawned.js';

/** A thread keeps this many compiled problems, and drops the one that has gone unused the longest. */
const MOST_KEPT = 4;

export interface Job<T> {
  /** How to start a thread, and how many may then be at work, if not the usual. */
  readonly spawn: Spawn;
  readonly mostThreads?: number;
  readonly parcel: Parcel;
  readonly listener: Partial<Listener>;
  call(service: Remote<Service>): Promise<Outcome<T>>;
}

/** The caller's end of one solver thread. */
export class Thread {
  hasEnded = false;
  /** It has loaded Dawn, so neither we nor the end of the process may cut a job short. */
  isPinned = false;
  /** Ids of parcels, the most recently used last. */
  private readonly kept = new Set<number>();
  private readonly collected = new FinalizationRegistry<number>((id) => this.forget(id));
  private readonly started: Promise<void>;
  private spawned?: Spawned;
  private service?: Remote<Service>;
  private listener: Partial<Listener> = {};
  private reject?: (error: Error) => void;

  constructor(spawn: Spawn) {
    this.started = spawn((error) => this.end(error)).then(
      (spawned) => this.connect(spawned),
      (error) => this.end(error),
    );
  }

  holds({ id }: Parcel): boolean {
    return this.kept.has(id);
  }

  /** One job at a time. It is rejected if the thread ends first. */
  run<T>(job: Job<T>): Promise<T> {
    this.listener = job.listener;
    return new Promise<T>((resolve, reject) => {
      this.reject = reject;
      this.started.then(() => this.perform(job)).then(resolve, reject);
    }).finally(() => {
      this.listener = {};
      this.reject = undefined;
      this.keepAlive(false);
    });
  }

  /** Asks the job to stop. The thread hears of it when the solver next gives its event loop a turn. */
  abort(): void {
    void this.started.then(() => this.service?.abort());
  }

  keepAlive(keep: boolean): void {
    this.spawned?.keepAlive(keep || (this.isPinned && this.reject !== undefined));
  }

  end(error = new Error("The solver's thread was ended.")): void {
    this.hasEnded = true;
    this.service = undefined;
    this.spawned?.terminate();
    this.reject?.(error);
  }

  private connect(spawned: Spawned): void {
    this.spawned = spawned;
    if (this.hasEnded) return spawned.terminate();
    this.service = wrap<Service>(spawned.endpoint);
    // On the same channel as the answers, so every report arrives before its result.
    const listener: Listener = {
      iteration: (report) => void this.listener.iteration?.(report),
      progress: (fraction) => void this.listener.progress?.(fraction),
      pin: () => {
        this.isPinned = true;
        this.keepAlive(true);
      },
    };
    expose(listener, spawned.endpoint);
  }

  private async perform<T>({ parcel, call }: Job<T>): Promise<T> {
    const { service, kept } = this;
    if (!service) throw new Error("The solver's thread has ended.");
    this.keepAlive(true);
    let defined: Promise<void> | undefined;
    if (!kept.delete(parcel.id)) {
      if (kept.size >= MOST_KEPT) this.forget(kept.values().next().value!);
      const definition = parcel.definition();
      defined = service.define(
        parcel.id,
        transfer(definition, definition.kind === 'file' ? [] : buffersOf(definition.graph)),
      );
      this.collected.register(parcel, parcel.id);
    }
    kept.add(parcel.id);
    const [, outcome] = await Promise.all([defined, call(service)]);
    if ('refusal' in outcome) throw new InputError(outcome.refusal.message, outcome.refusal);
    return outcome.value;
  }

  private forget(id: number): void {
    if (this.kept.delete(id)) void this.service?.forget(id);
  }
}
