import type { DenseMatrix } from '../../../kernels/cpu/matrix/matrix.js';
import { openMatrixStore } from '../../../kernels/cpu/matrix/store.js';
import type { Block } from './lift.js';

/** The matrices of the blocks. Equal ones, such as the data that all units of a layer read, are stored once. */
export function storeMatrices(blocks: readonly Block[], entries: readonly Float64Array[]): DenseMatrix[] {
  const firstEqual = blocks.map(({ rows }, b) =>
    blocks.findIndex((other, c) => c === b || (other.rows === rows && areIdentical(entries[b], entries[c]))),
  );
  const store = openMatrixStore(entries.reduce((total, own, b) => total + (firstEqual[b] === b ? own.length : 0), 0));
  const matrices: DenseMatrix[] = [];
  blocks.forEach(({ rows, columns }, b) => {
    matrices[b] = matrices[firstEqual[b]] ?? store(rows, columns.length);
    if (firstEqual[b] === b) matrices[b].values.set(entries[b]);
  });
  return matrices;
}

/** To the sign of a zero, which can matter, as in 1 / x. */
export function areIdentical(a: Float64Array, b: Float64Array): boolean {
  if (a.length !== b.length) return false;
  for (let k = 0; k < a.length; k++) if (a[k] !== b[k] || (a[k] === 0 && 1 / a[k] !== 1 / b[k])) return false;
  return true;
}

/** The map z = T x + (0; b) from a problem's variables to the outer ones, where T is the identity over the matrices. */
export class Forms {
  /** How many outer variables there are. */
  readonly size: number;
  /** A vector for each block, with an entry for each of its columns. */
  readonly work: readonly Float64Array[];
  private readonly z: Float64Array;

  constructor(
    readonly variables: number,
    readonly blocks: readonly Block[],
    readonly matrices: readonly DenseMatrix[],
    private readonly offsets: Float64Array,
  ) {
    this.size = variables + offsets.length;
    this.work = blocks.map(({ columns }) => new Float64Array(columns.length));
    this.z = new Float64Array(this.size).fill(NaN);
  }

  /** z at x. The last one is kept, since all functions and derivatives ask for it. */
  at(x: Float64Array): Float64Array {
    const { z, variables, offsets } = this;
    if (areIdentical(x.subarray(0, variables), z.subarray(0, variables))) return z;
    this.multiply(x, z);
    for (let k = 0; k < offsets.length; k++) z[variables + k] += offsets[k];
    return z;
  }

  /** out = T v */
  multiply(v: Float64Array, out: Float64Array): void {
    out.set(v.subarray(0, this.variables));
    this.blocks.forEach(({ first, rows, columns }, b) => {
      const own = this.work[b];
      for (let j = 0; j < columns.length; j++) own[j] = v[columns[j]];
      this.matrices[b].multiply(own, out.subarray(first, first + rows));
    });
  }

  /** out = T' slope */
  pullBack(slope: Float64Array, out: Float64Array): void {
    out.set(slope.subarray(0, this.variables));
    this.blocks.forEach(({ first, rows }, b) => this.addRows(b, slope.subarray(first, first + rows), undefined, out));
  }

  /** Adds multiples of rows of a block, or of all, to a vector with an entry for each variable. */
  addRows(block: number, scales: Float64Array, rows: Int32Array | undefined, out: Float64Array): void {
    const { columns } = this.blocks[block];
    const sum = this.work[block];
    this.matrices[block].combine(scales, rows, sum);
    for (let j = 0; j < columns.length; j++) out[columns[j]] += sum[j];
  }
}

/** For each outer variable its block, or -1 if it is one of the problem's own. */
export function blockOfEach(variables: number, blocks: readonly Block[]): Int32Array {
  const blockOf = new Int32Array(blocks.reduce((size, { rows }) => size + rows, variables)).fill(-1);
  blocks.forEach(({ first, rows }, b) => blockOf.fill(b, first, first + rows));
  return blockOf;
}
