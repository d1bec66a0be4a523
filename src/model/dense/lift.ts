import { Coefficients } from '../compile/coefficients.js';
import type { Split, Stage } from '../compile/plan.js';
import { IntList } from '../lists.js';
import type { BlockShape } from './find-blocks.js';

/** The forms u = A x[columns] + b of one dense matrix A. They are the outer variables from `first` on. */
export interface Block {
  readonly first: number;
  readonly rows: number;
  readonly columns: Int32Array;
}

/** A problem as functions of its variables and of linear forms in them. */
export interface Lifted {
  /** Its variables are the problem's, and then the forms, block after block. */
  readonly outer: Split;
  readonly blocks: readonly Block[];
  /** Each block's A, row after row. */
  readonly entries: readonly Coefficients[];
  /** Each form's b. */
  readonly offsets: Coefficients;
}

/** A list of numbers, and a place in it. */
type Place = readonly [Coefficients, number];

/**
 * Takes the blocks out of the rows' linear parts, and leaves each row its form instead. An intermediate of which nothing
 * else is left becomes that form.
 */
export function lift(split: Split, shapes: readonly BlockShape[]): Lifted {
  const { variables, intermediates, linear, constants } = split;
  const rowCount = split.objective.endRow;
  let size = variables;
  const blocks = shapes.map(({ rows, columns }) => ({
    first: (size += rows.length) - rows.length,
    rows: rows.length,
    columns,
  }));
  const hasTerms = rowsWithTerms(split);
  const ready = shapes.map((shape) => readyEntries(split, shape, hasTerms));
  const entries = blocks.map(({ rows, columns }, b) => listOf(ready[b] ?? new Float64Array(rows * columns.length)));
  const offsets = listOf(new Float64Array(size - variables));

  const moved = new Moves(split, entries);
  const formOf = new Int32Array(rowCount).fill(-1);
  const isForm = new Uint8Array(rowCount);
  shapes.forEach(({ rows, columns }, b) => {
    moved.open(b, columns);
    rows.forEach((row, k) => {
      formOf[row] = blocks[b].first + k;
      const isEmptied = ready[b] !== undefined || moved.take(row, k * columns.length);
      isForm[row] = Number(isEmptied && row < intermediates && !hasTerms[row]);
    });
  });

  // How many rows before each one stay.
  const newRow = new Int32Array(rowCount + 1);
  for (let row = 0; row < rowCount; row++) newRow[row + 1] = newRow[row] + 1 - isForm[row];
  const newInput = (input: number) => {
    const row = input - variables;
    return row < 0 ? input : isForm[row] ? formOf[row] : size + newRow[row];
  };
  const rest = { rowStart: new IntList(), column: new IntList(), coefficients: new Coefficients() };
  const restConstants = listOf(new Float64Array(newRow[rowCount]));
  const constantPlace = (row: number): Place =>
    isForm[row] ? [offsets, formOf[row] - variables] : [restConstants, newRow[row]];
  rest.rowStart.push(0);
  for (let row = 0; row < rowCount; row++) {
    const [list, at] = constantPlace(row);
    list.numbers.items[at] = constants.numbers.items[row];
    if (isForm[row]) continue;
    for (let k = linear.rowStart[row]; k < linear.rowStart[row + 1]; k++) {
      if (!moved.stays(k, rest.column.length)) continue;
      rest.column.push(newInput(linear.column[k]));
      rest.coefficients.numbers.push(linear.coefficients.numbers.items[k]);
    }
    if (formOf[row] >= 0) {
      rest.column.push(formOf[row]);
      rest.coefficients.numbers.push(1);
    }
    rest.rowStart.push(rest.column.length);
  }
  moveDependents(constants, constantPlace);
  moveDependents(linear.coefficients, (k) => moved.placeOf(k, rest.coefficients));

  const stageOf = (stage: Stage) => ({ ...stage, firstRow: newRow[stage.firstRow], endRow: newRow[stage.endRow] });
  const outer = {
    variables: size,
    intermediates: newRow[intermediates],
    levels: split.levels.map(stageOf),
    constraints: stageOf(split.constraints),
    objective: stageOf(split.objective),
    terms: split.terms.map((batch) =>
      intermediates === 0
        ? batch
        : { ...batch, inputs: batch.inputs.map(newInput), rows: batch.rows.map((row) => newRow[row]) },
    ),
    constants: restConstants,
    linear: { rowStart: rest.rowStart.view(), column: rest.column.view(), coefficients: rest.coefficients },
    workspace: split.workspace,
  };
  return { outer, blocks, entries, offsets };
}

/** Moves entries of the linear parts into the blocks, and remembers where each one went. */
class Moves {
  /** For each entry, 1 + its block, or 0 if it stays. */
  private readonly blockOf: Int32Array;
  /** Its place there, or among those that stay. It is needed only where numbers follow parameters. */
  private readonly places: Int32Array | undefined;
  /** For each entry of z, its column in the open block, or -1. */
  private readonly columnOf: Int32Array;
  private columns: Int32Array = new Int32Array(0);
  private block = 0;

  constructor(
    private readonly split: Split,
    private readonly entries: readonly Coefficients[],
  ) {
    const { column, coefficients } = split.linear;
    this.blockOf = new Int32Array(column.length);
    this.places = coefficients.changeable ? new Int32Array(column.length) : undefined;
    this.columnOf = new Int32Array(split.variables + split.intermediates).fill(-1);
  }

  open(block: number, columns: Int32Array): void {
    for (const j of this.columns) this.columnOf[j] = -1;
    columns.forEach((j, k) => (this.columnOf[j] = k));
    this.columns = columns;
    this.block = block;
  }

  /** Into the open block's entries from `first` on. Returns whether nothing is left of the row's linear part. */
  take(row: number, first: number): boolean {
    const { blockOf, places, columnOf, block } = this;
    const { rowStart, column, coefficients } = this.split.linear;
    const from = coefficients.numbers.items;
    const to = this.entries[block].numbers.items;
    let isEmptied = true;
    for (let k = rowStart[row], end = rowStart[row + 1]; k < end; k++) {
      const j = columnOf[column[k]];
      // An infinite number would turn the zeros that it meets into NaN.
      if (j < 0 || from[k] - from[k] !== 0) {
        isEmptied = false;
        continue;
      }
      to[first + j] += from[k];
      blockOf[k] = block + 1;
      if (places) places[k] = first + j;
    }
    return isEmptied;
  }

  /** Whether entry k was not taken. It then has this place among such entries. */
  stays(k: number, place: number): boolean {
    if (this.blockOf[k] > 0) return false;
    if (this.places) this.places[k] = place;
    return true;
  }

  placeOf(k: number, rest: Coefficients): Place {
    return [this.blockOf[k] > 0 ? this.entries[this.blockOf[k] - 1] : rest, this.places![k]];
  }
}

/** The block's entries where they lie, if its rows follow one another and hold nothing else, as those of `X @ w` do. */
function readyEntries(split: Split, { rows, columns }: BlockShape, hasTerms: Uint8Array): Float64Array | undefined {
  const { rowStart, column, coefficients } = split.linear;
  const [first, width] = [rowStart[rows[0]], columns.length];
  const numbers = coefficients.numbers.items;
  const isReady = (row: number, k: number) => {
    const at = first + k * width;
    if (row >= split.intermediates || hasTerms[row] || rowStart[row] !== at || rowStart[row + 1] !== at + width)
      return false;
    for (let j = 0; j < width; j++)
      if (column[at + j] !== columns[j] || !Number.isFinite(numbers[at + j])) return false;
    return true;
  };
  return !coefficients.changeable && rows.every(isReady)
    ? numbers.subarray(first, first + rows.length * width)
    : undefined;
}

function listOf(numbers: Float64Array): Coefficients {
  const list = new Coefficients();
  Object.assign(list.numbers, { items: numbers, length: numbers.length });
  return list;
}

function rowsWithTerms({ terms, objective }: Split): Uint8Array {
  const hasTerms = new Uint8Array(objective.endRow);
  for (const { rows } of terms) for (let t = 0; t < rows.length; t++) hasTerms[rows[t]] = 1;
  return hasTerms;
}

function moveDependents({ dependents, sources }: Coefficients, placeOf: (position: number) => Place): void {
  const { items, length } = dependents;
  for (const { positions, numbers } of sources) {
    const moved = new Map<Coefficients, Int32Array>();
    positions.forEach((position, t) => {
      const [list, place] = placeOf(position);
      if (!moved.has(list)) moved.set(list, new Int32Array(positions.length).fill(-1));
      moved.get(list)![t] = place;
    });
    for (const [list, places] of moved) list.sources.push({ positions: places, numbers });
  }
  for (let k = 0; k < length; k += 3) {
    const [list, position] = placeOf(items[k]);
    list.addMultiple(position, items[k + 1], items[k + 2]);
  }
}
