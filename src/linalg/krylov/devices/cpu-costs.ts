/** What the inner solves have cost on the CPU, in seconds: a pace for the iterations, and a set-up for each load. */
export class CpuCosts {
  seconds = 0;
  iterations = 0;
  /** The most that a load has cost beyond its iterations. */
  dearestSetUp = 0;
  private readonly setUps = { count: 0, least: Infinity };
  private readonly timed = { seconds: 0, entries: 0 };
  private load = { seconds: 0, entries: 0 };

  /** For each entry that an iteration reads. NaN until that has been timed. */
  get pace(): number {
    return this.timed.seconds / this.timed.entries;
  }

  /** What every load costs. The first also pays for what is done only once, so alone it shows nothing. */
  get leastSetUp(): number {
    return this.setUps.count > 1 ? this.setUps.least : 0;
  }

  spend(seconds: number): void {
    this.seconds += seconds;
    this.load.seconds += seconds;
  }

  /** `seconds` is NaN for the first batch of a run, which also brings the matrices up to date. */
  iterate(entries: number, seconds: number): void {
    this.load.entries += entries;
    if (Number.isNaN(seconds)) return;
    this.timed.seconds += seconds;
    this.timed.entries += entries;
  }

  endLoad(): void {
    const { load, setUps } = this;
    const setUp = Math.max(0, load.seconds - this.pace * load.entries);
    this.load = { seconds: 0, entries: 0 };
    if (load.entries === 0 || Number.isNaN(setUp)) return;
    this.dearestSetUp = Math.max(this.dearestSetUp, setUp);
    setUps.least = Math.min(setUps.least, setUp);
    setUps.count++;
  }
}
