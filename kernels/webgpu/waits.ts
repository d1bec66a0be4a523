/** Begins to help a runtime wait, and returns what ends that. */
export type Workaround = () => () => void;

/** The answers that a device still owes. */
export class Waits {
  private readonly pending = new Set<Promise<unknown>>();
  private end?: () => void;

  constructor(public workaround?: Workaround) {}

  async for<T>(answer: Promise<T>): Promise<T> {
    if (this.pending.size === 0) this.end = this.workaround?.();
    this.pending.add(answer);
    try {
      return await answer;
    } finally {
      this.pending.delete(answer);
      if (this.pending.size === 0) this.end?.();
    }
  }

  /** A solve may have ended without waiting for them. */
  async settle(): Promise<void> {
    while (this.pending.size > 0) await Promise.allSettled(this.pending);
  }
}
