import type { Coupling } from './couplings.js';
import { areIdentical, type Forms } from './forms.js';
import type { Block } from './lift.js';

/** The variables that a coupling's tile has a row for. Its columns are those of the coupling's block. */
export function tileRows({ partner, partnerRows }: Coupling, blocks: readonly Block[]): Int32Array {
  return partner < 0 ? partnerRows : blocks[partner].columns;
}

/** A coupling multiplied out: a dense matrix G, of which the Hessian gains G + G'. */
export class Tile {
  private readonly values: Float64Array;
  private scales: Float64Array;
  private lastScales: Float64Array;
  private lastMatrices: Forms['matrices'] | undefined;

  /** `slots` are the entries of the lower triangle that the tile's add to, and `doubled` those of them on its diagonal. */
  constructor(
    private readonly coupling: Coupling,
    private readonly slots: Int32Array,
    private readonly doubled: readonly number[],
  ) {
    this.values = new Float64Array(slots.length);
    this.scales = new Float64Array(coupling.sources.length);
    this.lastScales = new Float64Array(coupling.sources.length);
  }

  /** `outer` holds the values of the outer Hessian's lower triangle, and `out` those of the problem's. */
  addTo(forms: Forms, outer: Float64Array, out: Float64Array): void {
    const { values, slots } = this;
    [this.scales, this.lastScales] = [this.lastScales, this.scales];
    this.gather(outer);
    // The Hessian of linear least squares, or of a quadratic form, is multiplied out once.
    if (forms.matrices !== this.lastMatrices || !areIdentical(this.scales, this.lastScales)) this.multiply(forms);
    this.lastMatrices = forms.matrices;
    for (const k of this.doubled) out[slots[k]] += values[k];
    for (let k = 0; k < slots.length; k++) out[slots[k]] += values[k];
  }

  private gather(outer: Float64Array): void {
    const { scales } = this;
    const { block, partner, partnerRows, start, rows, sources } = this.coupling;
    for (let k = 0; k < partnerRows.length; k++) {
      for (let e = start[k]; e < start[k + 1]; e++) {
        // An entry on the diagonal has no mirror image.
        scales[e] = block === partner && rows[e] === partnerRows[k] ? outer[sources[e]] / 2 : outer[sources[e]];
      }
    }
  }

  private multiply({ matrices }: Forms): void {
    const { values, scales } = this;
    const { block, partner, partnerRows, start, rows, isDiagonal } = this.coupling;
    const matrix = matrices[block];
    if (partner >= 0) {
      const symmetric = isDiagonal && matrices[partner] === matrix;
      return matrices[partner].outer(partnerRows, matrix, { start, rows, scales }, symmetric, values);
    }
    for (let k = 0; k < partnerRows.length; k++) {
      const out = values.subarray(k * matrix.columns, (k + 1) * matrix.columns);
      matrix.combine(scales.subarray(start[k], start[k + 1]), rows.subarray(start[k], start[k + 1]), out);
    }
  }
}
