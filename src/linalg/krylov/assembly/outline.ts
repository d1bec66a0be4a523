import type { Deferral } from '../../terms.js';

/** An outline serves the next Hessian too, unless some row has just grown or shrunk by more than this factor. */
const DRIFT = 4;
/** A larger entry has overflowed, or soon will in a product. */
const LARGEST_ENTRY = 1e30;

const outlines = new WeakMap<Deferral, Outline>();

/**
 * All that the host learns of a Hessian on a device: two numbers a row, which are enough to scale by. They ride along
 * with the readback of a solve. While they change slowly the next solve is scaled by them, and needs no readback first.
 */
export class Outline {
  /** The Hessian's diagonal. */
  diagonal: Float64Array;
  /** For each row, the mean over its other entries h of h^2 / max(|h|, |the diagonal in h's column|). */
  coupling: Float64Array;
  /** The version of the Hessian that these come from, and the last one that was beyond f32. */
  version = 0;
  overflowed = 0;
  /** Where a readback puts the next diagonal, and the couplings' sums. */
  arriving: [diagonal: Float64Array, sums: Float64Array];
  private isCalm = false;

  /** The one outline of this Hessian, which all its solvers share. */
  static of(deferral: Deferral): Outline {
    if (!outlines.has(deferral)) outlines.set(deferral, new Outline(deferral.x.length));
    return outlines.get(deferral)!;
  }

  private constructor(size: number) {
    const vector = () => new Float64Array(size);
    [this.diagonal, this.coupling, this.arriving] = [vector(), vector(), [vector(), vector()]];
  }

  serves(version: number): boolean {
    return this.version === version || (this.isCalm && this.version === version - 1);
  }

  /** Takes what has arrived. `rowStart` is that of the full pattern, over whose rows the sums were taken. */
  take(version: number, rowStart: Int32Array): void {
    const [diagonal, coupling] = this.arriving;
    const change = average(diagonal, coupling, rowStart, this.diagonal, this.coupling);
    this.isCalm = change === 0 && this.version > 0;
    if (change < 0) {
      this.overflowed = version;
      return;
    }
    this.arriving = [this.diagonal, this.coupling];
    [this.diagonal, this.coupling, this.version] = [diagonal, coupling, version];
  }
}

/** Turns sums into means. Returns how many rows have drifted, or -1 if one is out of range. */
function average(
  diagonal: Float64Array,
  sums: Float64Array,
  rowStart: Int32Array,
  oldDiagonal: Float64Array,
  oldCoupling: Float64Array,
): number {
  let drifted = 0;
  for (let i = 0; i < sums.length; i++) {
    const others = rowStart[i + 1] - rowStart[i] - 1;
    const coupling = (sums[i] = others > 0 ? sums[i] / others : 0);
    const size = Math.abs(diagonal[i]) + coupling;
    const old = Math.abs(oldDiagonal[i]) + oldCoupling[i];
    if (!(size < LARGEST_ENTRY && coupling >= 0)) return -1;
    if (size > DRIFT * old || old > DRIFT * size) drifted++;
  }
  return drifted;
}
