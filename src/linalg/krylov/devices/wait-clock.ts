/** Adds up the time that the host spends waiting for a device. Waits that overlap count once. */
export class WaitClock {
  seconds = 0;
  private open = 0;
  private since = 0;

  during<T>(wait: Promise<T>): Promise<T> {
    if (this.open++ === 0) this.since = performance.now();
    return wait.finally(() => {
      if (--this.open === 0) this.seconds += (performance.now() - this.since) / 1000;
    });
  }
}
