/** The answers that a device still owes. */
export class Waits {
  private readonly pending = new Set<Promise<unknown>>();
  private timer?: ReturnType<typeof setInterval>;

  /** `meanwhile` is a workaround, called each millisecond while there is one. */
  constructor(public meanwhile?: () => void) {}

  async for<T>(answer: Promise<T>): Promise<T> {
    if (this.meanwhile) this.timer ??= setInterval(this.meanwhile, 1);
    this.pending.add(answer);
    try {
      return await answer;
    } finally {
      this.pending.delete(answer);
      if (this.pending.size === 0) this.timer = void clearInterval(this.timer);
    }
  }

  /** A solve may have ended without waiting for them. */
  async settle(): Promise<void> {
    while (this.pending.size > 0) await Promise.allSettled(this.pending);
  }
}
