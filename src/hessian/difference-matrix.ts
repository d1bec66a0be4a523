import { makeFinite } from '../linalg/hessian.js';
import { fromCoordinates, type SparsePattern } from '../linalg/sparse.js';
import { columnGroups } from './colouring.js';
import type { GradientChanges } from './gradient-changes.js';
import {
  isResolved,
  searchStep,
  searchTogether,
  SHAPE,
  SHORTER,
  STALE,
  type StepSearch,
  type Trial,
} from './step-search.js';

/** `noise` is the error of the variable's own entry of the gradient. */
type ColumnTrial = Trial & { readonly changes: Float64Array; readonly noise: number };

/**
 * A Hessian's entries, with one gradient a colour. Each variable's step is remembered, and is searched for again when
 * the change that it makes has grown or shrunk by far, or is sinking into the rounding.
 */
export class DifferenceMatrix {
  private readonly rowOf: Int32Array;
  private readonly whole;
  private readonly groups: number[][];
  private readonly changes: Float64Array;
  /** For each variable when its step was chosen: the step, the largest change, the rounding of that, and the noise. */
  private readonly lengths: Float64Array;
  private readonly largest: Float64Array;
  private readonly roundings: Float64Array;
  private readonly noises: Float64Array;

  constructor(
    private readonly gradient: GradientChanges,
    private readonly lower: SparsePattern,
  ) {
    const size = lower.rows;
    const rowOf = (this.rowOf = new Int32Array(lower.column.length));
    for (let i = 0; i < size; i++) rowOf.fill(i, lower.rowStart[i], lower.rowStart[i + 1]);
    this.whole = fromCoordinates(size, size, joined(rowOf, lower.column), joined(lower.column, rowOf));
    this.groups = columnGroups(this.whole.pattern);
    this.changes = new Float64Array(this.whole.pattern.column.length);
    const vector = () => new Float64Array(size);
    [this.lengths, this.largest, this.roundings, this.noises] = [vector(), vector().fill(NaN), vector(), vector()];
  }

  /** Fills the lower triangle at the gradient's point. */
  fill(out: Float64Array): void {
    const { gradient, changes, lengths, noises, rowOf, lower } = this;
    const { slot } = this.whole;
    const steps = lengths.map((length, j) => gradient.stepOf(j, length || gradient.guessFor(j)));
    this.take(steps, changes);
    this.renew(steps);
    makeFinite(changes);
    // An entry is seen from its row and from its column. Least squares weighs each by its step over its row's noise.
    for (let k = 0; k < out.length; k++) {
      const [i, j] = [rowOf[k], lower.column[k]];
      const odds = ((steps[j] / steps[i]) * (noises[j] / noises[i] || 1)) ** 2;
      const share = steps[i] === 0 ? 0 : steps[j] === 0 ? 1 : 1 / (1 + odds);
      out[k] =
        ((share * changes[slot[k]]) / steps[i] || 0) + (((1 - share) * changes[slot[k + out.length]]) / steps[j] || 0);
    }
  }

  /** Searches for the steps that are stale, and puts in their columns. */
  private renew(steps: Float64Array): void {
    const { gradient, changes } = this;
    const { rowStart } = this.whole.pattern;
    const searches = new Map<number, StepSearch<ColumnTrial>>();
    steps.forEach((step, j) => {
      if (step !== 0 && rowStart[j] < rowStart[j + 1] && this.isStale(j, step))
        searches.set(j, searchStep(Math.abs(step), gradient.rangeOf(j)));
    });
    let known: Float64Array | undefined = changes;
    const found = searchTogether(searches, steps.length, (lengths) => {
      const tried = lengths.map((length, j) => length && gradient.stepOf(j, length));
      const longer = known ?? this.take(tried);
      known = undefined;
      const nearer = tried.map((step, j) =>
        this.largestOf(j, longer) > 0 ? step && gradient.stepOf(j, lengths[j] / SHORTER) : 0,
      );
      const shorter = this.take(nearer);
      return (j) => this.compare(j, lengths[j], longer, shorter, tried[j] / nearer[j]);
    });
    for (const [j, trial] of found) {
      changes.set(trial.changes.subarray(rowStart[j], rowStart[j + 1]), rowStart[j]);
      steps[j] = gradient.stepOf(j, (this.lengths[j] = trial.step));
      this.largest[j] = this.largestOf(j, changes);
      this.roundings[j] = this.roundingOf(j, steps[j]);
      this.noises[j] = trial.noise || Number.MIN_VALUE;
    }
  }

  /** The rows have units of their own, so one of them speaks for the column: the diagonal's unless it shows rounding alone, or else the clearest. */
  private compare(j: number, step: number, changes: Float64Array, shorter: Float64Array, ratio: number): ColumnTrial {
    const { base, x, precision, accuracy } = this.gradient;
    const { rowStart, column } = this.whole.pattern;
    let chosen = { step, change: this.largestOf(j, changes) * 0, error: 0, rounding: 0, enough: 0 };
    let noise = Number.EPSILON * Math.abs(base[j]);
    for (let k = rowStart[j]; k < rowStart[j + 1]; k++) {
      const change = Math.abs(changes[k]);
      if (!(change > 0) || Number.isNaN(chosen.change)) continue;
      const size = Math.abs(base[column[k]]) + change;
      const error = Math.max(Math.abs(changes[k] - ratio * shorter[k]), Number.EPSILON * size);
      const rounding = precision * (size + (change * Math.abs(x[j])) / step);
      const trial = { step, change, error, rounding, enough: accuracy * change };
      if (column[k] === j) noise = error;
      if (column[k] === j && (isResolved(trial) || error > SHAPE * rounding)) return { ...trial, changes, noise };
      if (chosen.change === 0 || error / change < chosen.error / chosen.change) chosen = trial;
    }
    return { ...chosen, changes, noise };
  }

  private isStale(j: number, step: number): boolean {
    const [then, now] = [this.largest[j], this.largestOf(j, this.changes)];
    if (!(now <= STALE * then && then <= STALE * now)) return true;
    return this.roundingOf(j, step) > STALE * Math.max(this.roundings[j], this.gradient.accuracy / STALE);
  }

  /** The share of the column's change that rounding may amount to. */
  private roundingOf(j: number, step: number): number {
    const { base, x, precision } = this.gradient;
    return precision * (Math.abs(x[j] / step) + Math.abs(base[j]) / (this.largestOf(j, this.changes) || Infinity));
  }

  /** NaN when a change is not finite. */
  private largestOf(j: number, changes: Float64Array): number {
    const { rowStart } = this.whole.pattern;
    let largest = 0;
    for (let k = rowStart[j]; k < rowStart[j + 1]; k++) largest = Math.max(largest, Math.abs(changes[k]));
    return largest < Infinity ? largest : NaN;
  }

  private take(steps: Float64Array, out: Float64Array = new Float64Array(this.changes.length)): Float64Array {
    const { rowStart, column } = this.whole.pattern;
    for (const group of this.groups) {
      if (group.every((j) => steps[j] === 0)) continue;
      const change = this.gradient.over(steps, group);
      for (const j of group) for (let k = rowStart[j]; k < rowStart[j + 1]; k++) out[k] = change[column[k]];
    }
    return out;
  }
}

function joined(first: Int32Array, second: Int32Array): Int32Array {
  const both = new Int32Array(2 * first.length);
  both.set(first);
  both.set(second, first.length);
  return both;
}
