import { portable } from './arena.js';
import type { Hessian } from './hessian.js';
import { same } from './select.js';
import * as code from './sparse.as.js';
import type { SparseMatrix, SparsePattern } from './sparse.js';

const passes = portable(code);

// Patterns are remembered by the ones that they come from, since a symbolic analysis is cached for their very arrays.
const extensions = new WeakMap<Int32Array, { rows: Int32Array; pattern: SparsePattern }[]>();
const paddings = new WeakMap<Int32Array, Int32Array>();
/** One solve extends a Jacobian for its slacks, for a restoration, and for all its rows. */
const KEPT_EXTENSIONS = 3;

/** The matrix [J, -I], where the identity has a column for each of the ascending `rows`. */
export class ExtendedJacobian {
  readonly pattern: SparsePattern;

  constructor(
    private readonly inner: SparsePattern,
    rows: Int32Array,
  ) {
    this.pattern = rows.length === 0 ? inner : extendedPattern(inner, rows);
  }

  /** Writes the extended values, given those of J. */
  fill(values: Float64Array, out: Float64Array): void {
    const { rows, rowStart } = this.inner;
    if (this.pattern === this.inner) out.set(values);
    else passes(out.length).extendRows(out, rows, rowStart, values, this.pattern.rowStart);
  }
}

function extendedPattern(inner: SparsePattern, rows: Int32Array): SparsePattern {
  const known = extensions.get(inner.rowStart) ?? [];
  const columns = inner.columns + rows.length;
  const found = known.find((extension) => extension.pattern.columns === columns && same(extension.rows, rows));
  if (found) return found.pattern;
  const rowStart = new Int32Array(inner.rows + 1);
  const column = new Int32Array(inner.column.length + rows.length);
  for (let i = 0, added = 0, entries = 0; i < inner.rows; i++) {
    for (let k = inner.rowStart[i]; k < inner.rowStart[i + 1]; k++) column[entries++] = inner.column[k];
    if (rows[added] === i) column[entries++] = inner.columns + added++;
    rowStart[i + 1] = entries;
  }
  const pattern = { rows: inner.rows, columns, rowStart, column };
  extensions.set(inner.rowStart, [{ rows: rows.slice(), pattern }, ...known].slice(0, KEPT_EXTENSIONS));
  return pattern;
}

/** The Hessian with zero rows and columns up to `size`. It shares the values of the original. */
export function padHessian(hessian: Hessian, size: number): Hessian {
  const count = hessian.lower.rows;
  if (size === count) return hessian;
  let rowStart = paddings.get(hessian.lower.rowStart);
  if (rowStart?.length !== size + 1) {
    rowStart = new Int32Array(size + 1).fill(hessian.lower.column.length);
    rowStart.set(hessian.lower.rowStart);
    paddings.set(hessian.lower.rowStart, rowStart);
  }
  const widened = (matrix: SparseMatrix): SparseMatrix => ({ ...matrix, columns: size });
  const { addProduct } = hessian;
  return {
    lower: { ...widened(hessian.lower), rows: size, rowStart },
    factors: widened(hessian.factors),
    weights: hessian.weights,
    deferred: hessian.deferred,
    addProduct: addProduct && ((v, out) => addProduct(v.subarray(0, count), out.subarray(0, count))),
  };
}
