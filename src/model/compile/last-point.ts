import type { Plan } from './plan.js';
import type { Rows } from './rows.js';

/** The gradient comes with the value while it has been wanted at this share of such points. It then adds about as much. */
const WORTH_JOINING = 0.5;
/** How far the latest point moves that share. */
const LATEST_WEIGHT = 0.25;

/**
 * The last point of a large plan without intermediates, with the objective's value and gradient there. Neither is
 * computed twice, and one pass gives both where the gradient is likely to be asked for next.
 */
export class LastPoint {
  private readonly z: Float64Array;
  private readonly slope: Float64Array;
  private readonly perRow: Float64Array;
  private rows: Rows | undefined;
  private value: number | undefined;
  private hasSlope = false;
  private valueWanted = false;
  private slopeWanted = false;
  /** How often the gradient followed the value: at the first trial of a step, and after a trial was turned down. */
  private readonly followed = [0.8, 0.4];
  private trial: 0 | 1 = 0;

  constructor(private readonly plan: Plan) {
    const { memory, variables, objective } = plan;
    this.z = memory?.z ?? new Float64Array(variables);
    this.slope = memory?.gradient ?? new Float64Array(variables);
    this.perRow = new Float64Array(objective.endRow);
  }

  /** Returns a copy of x, in the memory that the fastest loops read. */
  moveTo(x: Float64Array, rows: Rows): Float64Array {
    const { z } = this;
    if (rows === this.rows && startsWith(x, z)) return z;
    if (this.valueWanted) {
      this.followed[this.trial] += LATEST_WEIGHT * (Number(this.slopeWanted) - this.followed[this.trial]);
      this.trial = this.slopeWanted ? 0 : 1;
    }
    z.set(x.length > z.length ? x.subarray(0, z.length) : x);
    this.rows = rows;
    this.value = undefined;
    this.hasSlope = this.valueWanted = this.slopeWanted = false;
    return z;
  }

  objective(x: Float64Array, rows: Rows): number {
    const z = this.moveTo(x, rows);
    const { objective } = this.plan;
    this.valueWanted = true;
    if (this.value !== undefined) return this.value;
    if (!this.hasSlope && this.followed[this.trial] >= WORTH_JOINING) {
      rows.objectiveWithGradient(z, this.perRow, this.slope);
      this.hasSlope = true;
    } else {
      rows.values(objective, z, this.perRow);
    }
    return (this.value = this.perRow[objective.firstRow]);
  }

  gradient(x: Float64Array, rows: Rows, out: Float64Array): void {
    const z = this.moveTo(x, rows);
    if (!this.hasSlope) rows.objectiveGradient(z, this.slope);
    this.hasSlope = this.slopeWanted = true;
    out.set(this.slope);
  }
}

function startsWith(x: Float64Array, head: Float64Array): boolean {
  for (let j = 0, length = head.length; j < length; j++) {
    const value = x[j];
    // The sign of a zero can matter, as in 1 / x. `Object.is` on every entry would take twice as long.
    if (value !== head[j] || (value === 0 && !Object.is(value, head[j]))) return false;
  }
  return true;
}
