/**
 * Partial LDL' of one front with threshold 1x1 and 2x2 pivots. Duff and Reid (1983), with the 2x2 test of Duff, Gould,
 * Reid, Scott and Turner (1991). Departure: pivots are sought within one narrow panel of columns at a time, so that
 * nearly all the work is in block products however many columns fail. A first sweep takes the columns as they come. In
 * later sweeps each column that is left brings the row of its largest entry into the panel.
 */
import { NEGLIGIBLE } from '../../../kernels/cpu/dense/layout.as';
import { greater, lesser } from '../ordering/graph.as';
import { Workspace } from './workspace.as';

/** A front up to this size is updated pivot by pivot, since packing it for block products costs more than it saves. */
const LEAN_SIZE = 20;
const WINDOW = 8;
export const PANEL = 48;

export class Front {
  space!: Workspace;
  scratch: i32 = 0;
  at: i32 = 0;
  size: i32 = 0;
  /** The leading rows that are fully summed, and so may be pivots. */
  summed: i32 = 0;
  taken: i32 = 0;
  labels: i32 = 0;
  pivots: i32 = 0;
  threshold: f64 = 0;
  /** No more pivots are to be had. */
  isDone: boolean = false;
  /** The number of this sweep among all so far, and the pivots taken before it. */
  private sweep: i32 = 0;
  private sweptFrom: i32 = 0;
  private seeksPartners: boolean = false;

  /** `triedIn` has, for each unknown, the last sweep that tried it. */
  constructor(private readonly triedIn: Ints) {}

  /** Begins to seek pivots with no entry of L above 1 / threshold. */
  open(threshold: f64): void {
    this.threshold = threshold;
    this.beginSweep(false);
  }

  /** Eliminates what it can of one more panel of columns, and updates the rest of the front. */
  eliminatePanel(): void {
    const at = this.at;
    const size = this.size;
    const summed = this.summed;
    const pivots = this.pivots;
    const first = this.taken;
    this.isDone = summed - first <= PANEL;
    if (size <= LEAN_SIZE) {
      this.eliminateWindow(summed, size);
      return;
    }
    const kernels = this.space.kernels;
    const scratch = this.scratch;
    const panelEnd = this.isDone ? summed : this.gatherPanel();
    for (let end = first; end < panelEnd;) {
      const from = this.taken;
      end = lesser(panelEnd, end + greater(WINDOW, end - from));
      this.eliminateWindow(end, end);
      if (this.taken > from && end < panelEnd)
        kernels.update(at, size, from, this.taken, end, panelEnd, pivots, scratch);
    }
    if (this.taken > first && panelEnd < size)
      kernels.update(at, size, first, this.taken, panelEnd, size, pivots, scratch);
    if (panelEnd > first || this.isDone) return;
    // A root has no parent to leave columns to, so any gain is worth another sweep.
    const leastGain = summed === size ? 0 : (summed - first) >> 3;
    if (this.seeksPartners && first - this.sweptFrom <= leastGain) this.isDone = true;
    else this.beginSweep(true);
  }

  /** Makes zero pivots of the next columns. */
  discardUpTo(end: i32): void {
    const size = this.size;
    for (let p = this.at + this.taken * size; p < this.at + end * size; p++) this.space.numbers[p] = 0;
    this.take(end, end);
  }

  private beginSweep(seeksPartners: boolean): void {
    this.sweep = (this.sweep + 1) | 0;
    this.sweptFrom = this.taken;
    this.seeksPartners = seeksPartners;
    this.isDone = false;
  }

  /** Moves columns that this sweep has not tried up to the pivots, and returns where they end. */
  private gatherPanel(): i32 {
    const indices = this.space.indices;
    let end = this.taken;
    for (let i = end; i < this.summed && end < this.taken + PANEL; i = greater(i + 1, end)) {
      const unknown = indices[this.labels + i];
      if (this.triedIn[unknown] === this.sweep) continue;
      this.triedIn[unknown] = this.sweep;
      if (i > end && this.isHopeless(i, this.summed)) continue;
      this.swap(end++, i);
      if (!this.seeksPartners) continue;
      const partner = this.largestInColumn(end - 1, this.summed);
      if (partner >= end) this.swap(end++, partner);
    }
    return end;
  }

  private eliminateWindow(end: i32, updateTo: i32): void {
    for (let before = -1; before < this.taken && this.taken < end;) {
      before = this.taken;
      this.take(end, updateTo);
      for (let j = this.taken; j < end; j = greater(j + 1, this.taken)) {
        if (this.isHopeless(j, end)) continue;
        const k = this.taken;
        this.swap(k, j);
        this.take(end, updateTo);
        const partner = this.taken > k ? k : this.largestInColumn(k, end);
        if (partner <= k + 1) continue;
        this.swap(k + 1, partner);
        this.take(end, updateTo);
        if (this.taken === k) this.swap(k + 1, partner);
      }
    }
  }

  /**
   * Whether an entry from row `end` on rules column k out, alone and with its best partner among the later columns.
   * Most columns that fail are told so, without the dearer exchange that a full test needs.
   */
  private isHopeless(k: i32, end: i32): boolean {
    const a = this.space.numbers;
    const column = this.at + k * this.size;
    const partner = this.largestInColumn(k, end);
    let pivot = Math.abs(a[column + k]);
    if (partner > k) {
      const beside = Math.abs(a[column + partner]);
      const other = Math.abs(a[this.at + partner * (this.size + 1)]);
      pivot = Math.max(pivot, (pivot * other + beside * beside) / Math.max(beside, other));
    }
    const limit = Math.max(NEGLIGIBLE, pivot / this.threshold);
    for (let i = column + end, stop = column + this.size; i < stop; i++) if (Math.abs(a[i]) > limit) return true;
    return false;
  }

  private take(end: i32, updateTo: i32): void {
    this.taken = this.space.kernels.takePivots(
      this.at,
      this.size,
      this.taken,
      end,
      updateTo,
      this.pivots,
      this.threshold,
    );
  }

  private largestInColumn(k: i32, end: i32): i32 {
    const a = this.space.numbers;
    let best = k;
    for (let i = k + 1, largest: f64 = 0, column = this.at + k * this.size; i < end; i++) {
      if (Math.abs(a[column + i]) > largest) largest = Math.abs(a[column + (best = i)]);
    }
    return best;
  }

  /** Exchanges rows and columns p <= q. */
  private swap(p: i32, q: i32): void {
    if (p === q) return;
    const at = this.at;
    const size = this.size;
    const labels = this.labels;
    const numbers = this.space.numbers;
    const indices = this.space.indices;
    const first = at + p * size;
    const second = at + q * size;
    for (let column = at; column < first; column += size) exchange(numbers, column + p, column + q);
    exchange(numbers, first + p, second + q);
    for (let i = p + 1; i < q; i++) exchange(numbers, first + i, at + i * size + q);
    for (let i = q + 1; i < size; i++) exchange(numbers, first + i, second + i);
    const label = indices[labels + p];
    indices[labels + p] = indices[labels + q];
    indices[labels + q] = label;
  }
}

function exchange(numbers: Numbers, i: i32, j: i32): void {
  const kept = numbers[i];
  numbers[i] = numbers[j];
  numbers[j] = kept;
}
