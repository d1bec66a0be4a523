import type { Pattern } from './backend.js';

/**
 * A pattern whose rows all have the same columns, or none. Its values are a dense matrix, row after row, and its
 * transpose is a panel too.
 */
export interface Panel {
  /** Those that are not empty. */
  readonly rows: Int32Array;
  readonly columns: Int32Array;
}

/** A smaller one does not repay kernels of its own. */
const FEWEST = { sides: 16, entries: 20_000 };

export function panelOf({ rows, rowStart, column }: Pattern): Panel | undefined {
  const width = rowStart.find(Boolean)!;
  const height = column.length / width;
  if (!(Math.min(width, height) >= FEWEST.sides && column.length >= FEWEST.entries)) return undefined;
  for (let k = width; k < column.length; k++) if (column[k] !== column[k - width]) return undefined;
  const filled: number[] = [];
  for (let i = 0; i < rows; i++) if (rowStart[i + 1] > rowStart[i]) filled.push(i);
  return filled.length === height ? { rows: Int32Array.from(filled), columns: column.slice(0, width) } : undefined;
}
