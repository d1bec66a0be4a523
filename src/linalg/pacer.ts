/** Lets long work be stopped. It ends the work by throwing, so clean up in `finally` and never swallow its errors. */
export interface Pacer {
  /** There is no limit and no signal, so `check` never throws. */
  readonly isEndless?: boolean;
  /** Throws once the time is up or the solve was aborted. Costs one reading of the clock. */
  check(): void;
  /**
   * Like `check`, but some tens of milliseconds after its last pause it also returns a promise that gives the event
   * loop a turn, so that an abort can arrive. Await it in every loop that may run long.
   */
  pause(): Promise<void> | undefined;
}

export const unpaced: Pacer = { check() {}, pause: () => undefined };
