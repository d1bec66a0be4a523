/** The last few values of a measure, for tests of progress that need not be monotone. */
export class Recent {
  private readonly values: number[] = [];

  constructor(private readonly length: number) {}

  /** Infinity while there is none, so that a first value always counts as progress. */
  get largest(): number {
    return this.values.length > 0 ? Math.max(...this.values) : Infinity;
  }

  add(value: number): void {
    if (this.values.push(value) > this.length) this.values.shift();
  }

  clear(): void {
    this.values.length = 0;
  }
}
