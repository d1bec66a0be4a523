import type { Node } from './graph.js';
import { HEAVIEST, VARIABLE_WEIGHT } from './kinds.as.js';

/** The length along each axis. The last index runs fastest, and a scalar has no axes. */
export type Dimensions = readonly number[];

/** Where a gather reads one operand: at `offsetAt(outer, element) + inner[k]` for its kth term. */
export interface Walk {
  readonly outer: readonly Int32Array[];
  readonly inner: Int32Array;
}

/**
 * Each element is a sum of terms, and each term is an element of the operand, or the product of elements of two. So
 * slices, transposes, broadcasts, sums along an axis and matrix products are all gathers.
 */
export interface Gather {
  readonly kind: 'gather';
  readonly shape: Dimensions;
  readonly walks: readonly Walk[];
  /** The most terms of any element. */
  readonly terms: number;
  /** Of a product with a sparse matrix: where each row's terms start, and how many elements share a row. */
  readonly sparse?: { readonly rowStart: Int32Array; readonly width: number };
  /** It never becomes part of a larger term. */
  readonly standsAlone?: boolean;
}

/** The elements of the operands, one after another. */
export interface Join {
  readonly kind: 'join';
  readonly shape: Dimensions;
  readonly starts: Int32Array;
}

export type ArrayNode =
  | Gather
  | Join
  /** An ordinary operation. Each operand is a scalar, or has this shape. */
  | { readonly kind: 'elementwise'; readonly shape: Dimensions }
  | { readonly kind: 'data'; readonly shape: Dimensions; readonly values: Float64Array }
  | { readonly kind: 'variables' | 'parameters'; readonly shape: Dimensions; readonly first: number };

/** An element of a node. That of a scalar is 0. */
export type Element = readonly [node: Node, index: number];

export const sizeOf = (shape: Dimensions): number => shape.reduce((product, length) => product * length, 1);

/** The sum of an entry of each table, which the digits of `element` choose. The last table runs fastest. */
export function offsetAt(tables: readonly Int32Array[], element: number): number {
  let offset = 0;
  for (let axis = tables.length - 1; axis >= 0; axis--) {
    const table = tables[axis];
    const rest = (element / table.length) | 0;
    offset += table[element - rest * table.length];
    element = rest;
  }
  return offset;
}

/** An element's terms lie from `termsStart(gather, element, 0)` up to `termsStart(gather, element, 1)`. */
export function termsStart({ sparse, terms }: Gather, element: number, next: 0 | 1): number {
  return sparse ? sparse.rowStart[((element / sparse.width) | 0) + next] : next * terms;
}

/** The operand that holds an element. */
export function partAt({ starts }: Join, element: number): number {
  let [low, high] = [0, starts.length - 2];
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if (starts[middle] <= element) low = middle;
    else high = middle - 1;
  }
  return low;
}

/** How many elements a gather reads of each operand, at most. */
export const readsOf = (array: ArrayNode): number => (array.kind === 'gather' ? sizeOf(array.shape) * array.terms : 0);

/** The size of one element when it is written out as a tree, from that of the operands' elements. */
export function arrayWeight(array: ArrayNode, operands: readonly number[]): number {
  if (array.kind !== 'gather') return operands.reduce((most, weight) => Math.max(most, weight), VARIABLE_WEIGHT);
  // The walk over scalar terms cannot look into a gather.
  if (array.standsAlone || array.shape.length === 0) return HEAVIEST;
  const term = operands[0] + (operands.length > 1 ? operands[1] + 1 : 0);
  return Math.min(array.terms > 1 ? 1 + array.terms * term : term, HEAVIEST);
}
