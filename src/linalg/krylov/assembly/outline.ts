import { newVector, portable } from '../../arena.js';
import type { Deferral } from '../../terms.js';
import * as code from './outline.as.js';

const passes = portable(code);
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
    const vector = () => newVector(size);
    [this.diagonal, this.coupling, this.arriving] = [vector(), vector(), [vector(), vector()]];
  }

  /** For a `rough` use, the outline of the Hessian before will do however much has changed. */
  serves(version: number, rough = false): boolean {
    const isRecent = this.version > 0 && this.version === version - 1 && this.overflowed !== version;
    return this.version === version || (isRecent && (this.isCalm || rough));
  }

  /** Takes what has arrived. `rowStart` is that of the full pattern, over whose rows the sums were taken. */
  take(version: number, rowStart: Int32Array): void {
    const [diagonal, coupling] = this.arriving;
    const change = passes(diagonal.length).takeOutline(
      coupling,
      diagonal.length,
      rowStart,
      diagonal,
      this.diagonal,
      this.coupling,
    );
    this.isCalm = change === 0 && this.version > 0;
    if (change < 0) {
      this.overflowed = version;
      return;
    }
    this.arriving = [this.diagonal, this.coupling];
    [this.diagonal, this.coupling, this.version] = [diagonal, coupling, version];
  }
}
