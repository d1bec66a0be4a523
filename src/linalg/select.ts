import { portable } from './arena.js';
import * as sparse from './sparse.as.js';
import type { SparsePattern } from './sparse.js';
import * as vector from './vector.as.js';

const passes = portable({ ...sparse, ...vector });

/** A submatrix's pattern. Its entry k is entry `source[k]` of the whole. */
export interface Selection {
  readonly pattern: SparsePattern;
  readonly source: Int32Array;
}

type Indices = Int32Array | undefined;

/** The same choice gives the same pattern object again, and with it the symbolic analysis that is cached for it. */
const lastSelection = new WeakMap<Int32Array, { rows: Indices; columns: Indices; selection: Selection }>();

/** Keeps the given ascending rows and columns; undefined keeps all. */
export function select(whole: SparsePattern, rows: Indices, columns: Indices): Selection {
  const last = lastSelection.get(whole.rowStart);
  if (last && same(last.rows, rows) && same(last.columns, columns)) return last.selection;
  const selection = selectAnew(whole, rows, columns);
  lastSelection.set(whole.rowStart, { rows, columns, selection });
  return selection;
}

/** `select`, for a pattern that is never analysed and so should not displace one that is. */
export function selectAnew(whole: SparsePattern, rows: Indices = allIndices(whole.rows), columns?: Indices): Selection {
  const size = whole.column.length;
  const newColumn = columns ? new Int32Array(whole.columns).fill(-1) : allIndices(whole.columns);
  if (columns) passes(columns.length).placesOf(newColumn, columns.length, columns);
  const rowStart = new Int32Array(rows.length + 1);
  const column = new Int32Array(size);
  const source = new Int32Array(size);
  const entries = passes(size).selectEntries(
    rowStart,
    column,
    source,
    rows.length,
    rows,
    whole.rowStart,
    whole.column,
    newColumn,
  );
  const pattern = {
    rows: rows.length,
    columns: columns?.length ?? whole.columns,
    rowStart,
    column: column.subarray(0, entries),
  };
  return { pattern, source: source.subarray(0, entries) };
}

export function allIndices(count: number): Int32Array {
  const indices = new Int32Array(count);
  passes(count).countUp(indices, count);
  return indices;
}

export function same(a: Indices, b: Indices): boolean {
  return a && b ? a.length === b.length && a.every((value, i) => value === b[i]) : a === b;
}

export function indicesWhere(count: number, holds: (index: number) => boolean): Int32Array {
  const indices = new Int32Array(count);
  let found = 0;
  for (let i = 0; i < count; i++) if (holds(i)) indices[found++] = i;
  return indices.slice(0, found);
}

/** out[k] = from[indices[k]] */
export function gather(
  from: Float64Array,
  indices: Int32Array,
  out: Float64Array = new Float64Array(indices.length),
): Float64Array {
  passes(indices.length).gather(out, indices.length, from, indices);
  return out;
}

/** out[indices[k]] = from[k] */
export function scatter(from: Float64Array, indices: Int32Array, out: Float64Array): Float64Array {
  passes(indices.length).scatter(out, indices.length, from, indices);
  return out;
}
