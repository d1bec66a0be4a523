import { InputError } from '../../errors.js';
import { MOST_MEMBERS, sameShape, shapeText } from '../arrays/views.js';
import { isList, shown } from './handle.js';

/** The length of a block, or its length along each of several indices. */
export type Size = number | readonly number[];

/** A list of items, or of such lists. */
export type Nested<Item> = ArrayLike<Item | Nested<Item>> & object;

/**
 * One number for all members of a block, a flat list in row-major order, a nested list, or a function of
 * the indices.
 */
export type Values = number | Nested<number> | ((...indices: number[]) => number);

/** @internal The lengths of a list, of its first item, and so on. */
export function lengthsOf(list: unknown): number[] {
  const lengths: number[] = [];
  for (; isList(list) && lengths.length < MOST_AXES; list = list[0]) lengths.push(list.length);
  return lengths;
}

/** As in NumPy. It also ends the walk down a list that holds itself. */
export const MOST_AXES = 32;

/** @internal A named run of variables, parameters or constraints. A single one has no dimensions. */
export class Layout {
  readonly dimensions: readonly number[];
  readonly length: number;
  /** The model's index of the first member, from when the block has been added. */
  first = 0;

  constructor(
    readonly kind: 'variable' | 'parameter' | 'constraint' | 'expression',
    readonly name: string,
    size: Size,
  ) {
    if (typeof name !== 'string' || name === '')
      throw new InputError(`a ${kind} needs a name first, not ${shown(name)}`);
    this.dimensions = Array.isArray(size) ? [...size] : [size];
    for (const length of this.dimensions) {
      if (!Number.isInteger(length) || length < 0) throw this.error(`the size must be a count, not ${shown(length)}`);
    }
    this.length = this.dimensions.reduce((product, length) => product * length, 1);
    if (this.length > MOST_MEMBERS) throw this.error(`${this.length} members are above the limit of ${MOST_MEMBERS}`);
  }

  offsetOf(indices: readonly number[]): number {
    const { dimensions } = this;
    if (indices.length !== dimensions.length) {
      throw this.error(
        `it takes ${dimensions.length === 1 ? 'one index' : `${dimensions.length} indices`}, not ${indices.length}`,
      );
    }
    let offset = 0;
    for (let d = 0; d < dimensions.length; d++) {
      const index = indices[d];
      if (!Number.isInteger(index) || index < 0 || index >= dimensions[d]) {
        throw this.error(
          `index ${shown(index)} is out of range: it must be a whole number from 0 to ${dimensions[d] - 1}`,
        );
      }
      offset = offset * dimensions[d] + index;
    }
    return offset;
  }

  callAt<T>(offset: number, ofIndices: (...indices: number[]) => T): T {
    return this.dimensions.length === 1 ? ofIndices(offset) : ofIndices(...this.indicesOf(offset));
  }

  indicesOf(offset: number): number[] {
    const indices = new Array<number>(this.dimensions.length);
    for (let d = indices.length - 1; d >= 0; d--) {
      indices[d] = offset % this.dimensions[d];
      offset = Math.floor(offset / this.dimensions[d]);
    }
    return indices;
  }

  nameOf(offset: number): string {
    return this.dimensions.length === 0 ? this.name : `${this.name}[${this.indicesOf(offset).join()}]`;
  }

  /** The numbers for `count` members from `offset` on. None is NaN, and only `infinity` may be infinite. */
  numbers(values: Values, what: string, infinity: number | undefined, offset = 0, count = this.length): Float64Array {
    if (values instanceof Float64Array && values.length === count && areFinite(values)) return values.slice();
    const lengths = lengthsOf(values);
    const list = typeof values === 'object' && values !== null && 'length' in values ? values : undefined;
    if (lengths.length > 1) {
      if (count < this.length || !sameShape(lengths, this.dimensions))
        throw this.error(`${what} needs the shape ${shapeText(this.dimensions)}, not ${shapeText(lengths)}`);
    } else if (list && list.length !== count) throw this.error(`${what} needs ${count} numbers, not ${list.length}`);
    const width = lengths.length > 1 ? lengths.at(-1)! : Infinity;
    let row: ArrayLike<unknown> | undefined = list;
    const numbers = new Float64Array(count);
    for (let k = 0; k < count; k++) {
      if (lengths.length > 1 && k % width === 0) row = this.rowAt(list!, k, what);
      const value = row
        ? row[k < width ? k : k % width]
        : typeof values === 'function'
          ? this.callAt(offset + k, values)
          : values;
      if (typeof value !== 'number' || !(Number.isFinite(value) || value === infinity)) {
        throw this.error(`${what} cannot be ${shown(value)}`, offset + k);
      }
      numbers[k] = value;
    }
    return numbers;
  }

  /** The row of a nested list that starts at an offset. */
  private rowAt(list: ArrayLike<unknown>, offset: number, what: string): ArrayLike<unknown> {
    const indices = this.indicesOf(offset);
    for (let axis = 1; axis < indices.length; axis++) {
      const row = list[indices[axis - 1]];
      if (!isList(row) || row.length !== this.dimensions[axis])
        throw this.error(`${what} needs a row of ${this.dimensions[axis]} here`, offset);
      list = row;
    }
    return list;
  }

  error(cause: string, offset?: number): InputError {
    return new InputError(`${this.kind} '${offset === undefined ? this.name : this.nameOf(offset)}': ${cause}`);
  }
}

function areFinite(values: Float64Array): boolean {
  for (let k = 0; k < values.length; k++) if (values[k] - values[k] !== 0) return false;
  return true;
}
