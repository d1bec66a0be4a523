// From what the walk over arrays collects to the compiler's own forms.
import type { IntList } from '../../lists.js';
import { differentiate } from '../../shapes/shape.js';
import { addAt, Coefficients } from '../coefficients.js';
import type { Terms } from '../group.js';
import { isUniform, resolved, type Scales } from './items.js';
import type { TermColumns } from './term-reader.js';

/** Entries of linear parts. */
export interface Entries {
  readonly rows: Int32Array;
  readonly columns: Int32Array;
  readonly scales: Scales;
}

/** Adds each scale to the number at its position, which must be there by now. */
export function addScales(list: Coefficients, positions: Int32Array, scales: Scales): void {
  if (scales.factors.length === 0) addAt(list.numbers.items, positions, scales.numbers);
  else list.sources.push({ positions, numbers: (values) => resolved(scales, values) });
}

/** What all the terms have in common is not stored for each. */
export function batchOf(pieces: readonly TermColumns[]): Terms {
  const [first] = pieces;
  const shape = differentiate(Int32Array.from(first.tokens), first.inputs.length, first.data.length);
  const count = pieces.reduce((total, { rows }) => total + rows.length, 0);
  const common = Float64Array.from(first.data, ({ numbers }) => numbers[0]);
  const varying = [...common.keys()].filter((d) =>
    pieces.some(({ data }) => data[d].factors.length > 0 || !isUniform(data[d].numbers, common[d])),
  );
  const oneRow = pieces.every(({ rows }) => isUniform(rows, first.rows[0]));
  const rows = oneRow ? first.rows.slice(0, 1) : new Int32Array(count);
  const inputs = new Int32Array(count * shape.inputs);
  const data = new Coefficients();
  data.numbers.items = new Float64Array((data.numbers.length = count * varying.length));
  let t = 0;
  for (const piece of pieces) {
    if (!oneRow) rows.set(piece.rows, t);
    piece.inputs.forEach((columns, i) => spread(columns, inputs, t * shape.inputs + i, shape.inputs));
    varying.forEach((d, column) => {
      const positions = piece.rows.map((_, k) => (t + k) * varying.length + column);
      addScales(data, positions, piece.data[d]);
    });
    t += piece.rows.length;
  }
  return { shape, count, inputs, rows, varying, common, data };
}

function spread(list: Int32Array, out: Int32Array, first: number, stride: number): void {
  for (let t = 0; t < list.length; t++) out[first + t * stride] = list[t];
}

/** Puts entries among those that the rows from `firstRow` on already have, and returns their number. It empties the list. */
export function mergeEntries(
  entries: Entries[],
  firstRow: number,
  { rowStart, columns, coefficients }: { rowStart: IntList; columns: IntList; coefficients: Coefficients },
): number {
  const starts = rowStart.view().subarray(firstRow);
  const old = starts.slice();
  // How far each row moves, and then where its next new entry goes.
  const next = new Int32Array(starts.length);
  for (const { rows } of entries) for (let t = 0; t < rows.length; t++) next[rows[t] - firstRow + 1]++;
  for (let i = 1; i < starts.length; i++) starts[i] += next[i] += next[i - 1];
  const added = next.at(-1)!;
  const column = columns.extend(added);
  const numbers = coefficients.numbers.extend(added);
  const movedTo = new Int32Array(old.at(-1)! - old[0]);
  for (let i = starts.length - 2; i >= 0; i--) {
    for (let k = old[i + 1] - 1; k >= old[i]; k--) {
      const to = (movedTo[k - old[0]] = k + next[i]);
      column[to] = column[k];
      numbers[to] = numbers[k];
    }
    numbers.fill(0, (next[i] += old[i + 1]), starts[i + 1]);
  }
  const { items, length } = coefficients.dependents;
  for (let k = 0; k < length; k += 3) if (items[k] >= old[0]) items[k] = movedTo[items[k] - old[0]];

  for (entries.reverse(); entries.length > 0; ) {
    const { rows, columns: own, scales } = entries.pop()!;
    const positions = new Int32Array(rows.length);
    for (let t = 0; t < rows.length; t++) column[(positions[t] = next[rows[t] - firstRow]++)] = own[t];
    addScales(coefficients, positions, scales);
  }
  return added;
}
