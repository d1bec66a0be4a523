/**
 * Pairs of violation and objective, each forbidding the points that are no better in both. R. Fletcher and S. Leyffer,
 * "Nonlinear programming without a penalty function", Math. Programming 91 (2002).
 */
export class Filter {
  private entries: { readonly violation: number; readonly objective: number }[] = [];

  /** Violations from `largestViolation` on are forbidden from the start. */
  constructor(private readonly largestViolation: number) {}

  get size(): number {
    return this.entries.length;
  }

  allows(violation: number, objective: number): boolean {
    if (!(violation < this.largestViolation)) return false;
    return this.entries.every((entry) => violation < entry.violation || objective < entry.objective);
  }

  clear(): void {
    this.entries = [];
  }

  add(violation: number, objective: number): void {
    if (!this.allows(violation, objective)) return;
    this.entries = this.entries.filter((entry) => entry.violation < violation || entry.objective < objective);
    this.entries.push({ violation, objective });
  }
}
