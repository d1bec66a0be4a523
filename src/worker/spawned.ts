import type { Endpoint } from 'comlink';

/** A running script, whichever kind of worker the platform has. */
export interface Spawned {
  readonly endpoint: Endpoint;
  /** Whether it keeps a Node process alive. */
  keepAlive(keep: boolean): void;
  terminate(): void;
}

export type Spawn = (onFailure: (error: Error) => void) => Promise<Spawned>;
