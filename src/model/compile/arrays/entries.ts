// The entries that arrays add to the linear parts of rows.
import { offsetAt, termsStart, type Gather } from '../../graph/arrays.js';
import type { IntList } from '../../lists.js';
import type { Coefficients } from '../coefficients.js';
import { addScales, type Items, type Scales } from './items.js';

/** Where entries go. `next` has a place for each row from `firstRow` on. */
interface Target {
  readonly firstRow: number;
  readonly next: Int32Array;
  readonly column: Int32Array;
  readonly coefficients: Coefficients;
}

export interface Entries {
  /** Adds each row's number of entries to counts[row + shift]. */
  count(counts: Int32Array, shift: number): void;
  write(target: Target): void;
}

export class ListedEntries implements Entries {
  constructor(
    private readonly rows: Int32Array,
    private readonly columns: Int32Array,
    private readonly scales: Scales,
  ) {}

  count(counts: Int32Array, shift: number): void {
    const { rows } = this;
    for (let t = 0; t < rows.length; t++) counts[rows[t] + shift]++;
  }

  write({ firstRow, next, column, coefficients }: Target): void {
    const { rows, columns } = this;
    const positions = new Int32Array(rows.length);
    for (let t = 0; t < rows.length; t++) column[(positions[t] = next[rows[t] - firstRow]++)] = columns[t];
    addScales(coefficients, positions, this.scales);
  }
}

const withZeros = new WeakMap<Float64Array, boolean>();

/** Elements of a product of numbers with a block of inputs. They go straight from the matrix into their rows. */
export class ProductEntries implements Entries {
  constructor(
    /** Their scales follow no parameter. */
    private readonly items: Items,
    private readonly product: Gather,
    /** Which of its operands the matrix is. */
    private readonly side: number,
    private readonly matrix: Float64Array,
    private readonly firstColumn: number,
  ) {}

  count(counts: Int32Array, shift: number): void {
    const { items, product, matrix } = this;
    if (!withZeros.has(matrix)) withZeros.set(matrix, matrix.includes(0));
    const isFull = !product.sparse && !withZeros.get(matrix);
    items.rows.forEach((row, t) => (counts[row + shift] += isFull ? product.terms : this.walk(t, 0)));
  }

  write({ firstRow, next, column, coefficients }: Target): void {
    const numbers = coefficients.numbers.items;
    this.items.rows.forEach((row, t) => (next[row - firstRow] = this.walk(t, next[row - firstRow], column, numbers)));
  }

  /** Goes over the entries of item t that are not zero, from place `at` on, and returns where they end. */
  private walk(t: number, at: number, column?: Int32Array, numbers?: Float64Array): number {
    const { product, matrix, side } = this;
    const [element, scale] = [this.items.reads[0].index[t], this.items.scales.numbers[t]];
    const [{ outer, inner }, inputs] = [product.walks[side], product.walks[1 - side]];
    const [base, first] = [offsetAt(outer, element), this.firstColumn + offsetAt(inputs.outer, element)];
    const steps = inputs.inner;
    for (let k = termsStart(product, element, 0), end = termsStart(product, element, 1); k < end; k++) {
      const entry = matrix[base + inner[k]];
      if (entry === 0) continue;
      if (column) {
        column[at] = first + steps[k];
        numbers![at] = scale * entry;
      }
      at++;
    }
    return at;
  }
}

/** Puts entries among those that the rows from `firstRow` on already have, and returns their number. */
export function mergeEntries(
  entries: readonly Entries[],
  firstRow: number,
  { rowStart, columns, coefficients }: { rowStart: IntList; columns: IntList; coefficients: Coefficients },
): number {
  const starts = rowStart.view().subarray(firstRow);
  const old = starts.slice();
  // How far each row moves, and then where its next new entry goes.
  const next = new Int32Array(starts.length);
  for (const each of entries) each.count(next, 1 - firstRow);
  for (let i = 1; i < starts.length; i++) starts[i] += next[i] += next[i - 1];
  const added = next.at(-1)!;
  const column = columns.extend(added);
  const numbers = coefficients.numbers.extend(added);
  const movedTo = new Int32Array(old.at(-1)! - old[0]);
  for (let i = starts.length - 2; i >= 0; i--) {
    for (let k = old[i + 1] - 1; k >= old[i]; k--) {
      const [to, number] = [k + next[i], numbers[k]];
      movedTo[k - old[0]] = to;
      column[to] = column[k];
      numbers[k] = 0;
      numbers[to] = number;
    }
    next[i] += old[i + 1];
  }
  const { items, length } = coefficients.dependents;
  for (let k = 0; k < length; k += 3) if (items[k] >= old[0]) items[k] = movedTo[items[k] - old[0]];
  for (const each of entries) each.write({ firstRow, next, column, coefficients });
  return added;
}
