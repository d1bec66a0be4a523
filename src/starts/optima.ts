import type { Problem } from '../problem/problem.js';
import { ACCEPTABLE } from '../solve/check/checked-problem.js';
import type { Optimum, Result } from '../solve/result.js';

export type Outline = Pick<Problem, 'lower' | 'upper' | 'start' | 'constraintLower' | 'maximize'>;

/** The list keeps the best so many, and fewer where their vectors would hold more numbers than this. */
const MOST = { optima: 1000, numbers: 2 ** 24 };
/** Two points are one where each variable agrees to a share of its scale, plus a share of its value. */
const SAME = { scale: 1e-3, value: 1e-5 };

/** The distinct optima of a search, best first. */
export class Optima {
  readonly list: Optimum[] = [];
  /** Some were left off the list. */
  isCut = false;
  private readonly most: number;
  private readonly scales: Float64Array;
  private readonly sense: number;

  constructor({ lower, upper, start, constraintLower, maximize }: Outline) {
    this.most = Math.min(MOST.optima, Math.ceil(MOST.numbers / (start.length + constraintLower.length)));
    this.scales = start.map((value, j) => Math.min(upper[j] - lower[j], Math.max(1, Math.abs(value))));
    this.sense = maximize ? -1 : 1;
  }

  /** Takes a result that is optimal or acceptable. */
  add(start: number, result: Result): void {
    const { list } = this;
    const { objective, x, multipliers } = result;
    const found = { status: result.status as Optimum['status'], objective, count: 1, start, x, multipliers };
    const at = list.findIndex((known) => this.isSame(known, result));
    const [known] = at < 0 ? [] : list.splice(at, 1);
    const entry = known ? { ...(this.isBetter(found, known) ? found : known), count: known.count + 1 } : found;
    const place = list.findIndex((other) => this.isBetter(entry, other));
    list.splice(place < 0 ? list.length : place, 0, entry);
    if (list.splice(this.most).length > 0) this.isCut = true;
  }

  private isBetter(a: Optimum, b: Optimum): boolean {
    if (a.status !== b.status) return a.status === 'optimal';
    return a.objective === b.objective ? a.start < b.start : this.sense * (a.objective - b.objective) < 0;
  }

  private isSame({ objective, x }: Optimum, result: Result): boolean {
    const isNear = (value: number, j: number) =>
      Math.abs(value - result.x[j]) <= SAME.scale * this.scales[j] + SAME.value * Math.abs(value);
    return isSameObjective(objective, result.objective, result.checks.tolerance) && x.every(isNear);
  }
}

export function isSameObjective(a: number, b: number, tolerance: number): boolean {
  return Math.abs(a - b) <= ACCEPTABLE * tolerance * Math.max(1, Math.abs(a));
}
