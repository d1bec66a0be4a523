// From what is interpolated in a formula over arrays to the nodes of a graph.
import { InputError } from '../../errors.js';
import { fromCoordinates } from '../../linalg/sparse.js';
import type { Value } from '../arrays/products.js';
import { checkedShape, gathered, joined, sameShape, shapeText, steps } from '../arrays/views.js';
import { sizeOf, type Dimensions } from '../graph/arrays.js';
import type { Graph, Node } from '../graph/graph.js';
import { NodeValues } from '../graph/values.js';
import { OperandBlock } from './block.js';
import { Expression, faultOf, nodeIn, type Operand } from './expression.js';
import { Handle, isList, shown } from './handle.js';
import { lengthsOf, MOST_AXES, type Nested } from './layout.js';
import type { ModelState } from './state.js';

type Item = Operand | Expression<Float64Array> | OperandBlock;

/** Entry k lies in row rows[k] and column columns[k], counted from 0. Repeated entries add up. */
export interface SparseOperand {
  readonly shape: readonly number[];
  readonly rows: ArrayLike<number>;
  readonly columns: ArrayLike<number>;
  readonly values: ArrayOperand;
}

/** Anything that can go in a formula's `${...}`: a number, an expression, a block, a nested list or a sparse matrix. */
export type ArrayOperand = Item | Nested<Item> | SparseOperand;

const isSparse = (value: unknown): value is SparseOperand =>
  typeof value === 'object' && value !== null && !(value instanceof Handle) && 'rows' in value && 'columns' in value;

/** @internal The model of the first thing in a value that has one. */
export function stateOf(value: unknown, depth = 0): ModelState | undefined {
  if (value instanceof Handle) return value.state;
  if (isSparse(value) && depth === 0) return stateOf(value.values, 1);
  let state: ModelState | undefined;
  if (Array.isArray(value) && depth < MOST_AXES)
    for (let k = 0; k < value.length && !state; k++)
      if (typeof value[k] === 'object') state = stateOf(value[k], depth + 1);
  return state;
}

/** @internal Numbers are copied, so that a later change to a list does not reach the formula. Messages call it `what`. */
export function valueIn(graph: Graph, state: ModelState | undefined, value: unknown, what = 'this value'): Value {
  return isSparse(value) ? sparseIn(graph, state, value) : { node: denseIn(graph, state, value, what) };
}

const shapeOf = (item: unknown): Dimensions =>
  isList(item) ? [item.length] : item instanceof OperandBlock || item instanceof Expression ? item.shape : [];

/** Why something that is no list cannot be part of an array in this model, if it cannot. */
function faultOfItem(item: unknown, state: ModelState | undefined): string | undefined {
  if (item instanceof Handle && !(item instanceof Expression)) return `is ${shown(item)}, which has no formula`;
  const isOtherList = typeof item === 'object' && !(item instanceof Expression) && Symbol.iterator in Object(item);
  return isOtherList ? 'is not an array: make one with [...items]' : faultOf(item, state, true);
}

/** A list without any model in it is data, and any other is a join. */
function denseIn(graph: Graph, state: ModelState | undefined, value: unknown, what: string): Node {
  const lengths = lengthsOf(value);
  const shape = checkedShape([...lengths, ...shapeOf(lengths.reduce((list) => (list as unknown[])[0], value))]);
  const numbers = isList(value) && !stateOf(value) ? new Float64Array(sizeOf(shape)) : undefined;
  const parts: Node[] = [];
  const path: number[] = [];
  let count = 0;

  const add = (given: unknown, wanted: Dimensions) => {
    if (isList(given) && given.length === wanted[0]) {
      const [rest, axis] = [wanted.slice(1), path.length];
      const copied = numbers && rest.length === 0 ? copyNumbers(given, numbers, count) : 0;
      count += copied;
      for (path[axis] = copied; path[axis] < given.length; path[axis]++) add(given[path[axis]], rest);
      path.length = axis;
      return;
    }
    const item = given instanceof OperandBlock ? given.whole : given;
    let fault = isList(item) ? undefined : faultOfItem(item, state);
    if (!fault && !sameShape(shapeOf(item), wanted))
      fault = `has the shape ${shapeText(shapeOf(item))}, where the first has ${shapeText(wanted)}`;
    if (fault) throw new InputError(`${path.length > 0 ? `member ${shapeText(path)} of ` : ''}${what} ${fault}`);
    const node = nodeIn(graph, item as Operand);
    if (numbers) for (const number of new NodeValues(graph, [], []).all(node)) numbers[count++] = number;
    else parts.push(node);
  };
  add(value, shape);
  if (!isList(value)) return parts[0];
  return numbers ? graph.array({ kind: 'data', shape, values: numbers }) : joined(graph, parts, shape);
}

/** Up to the first item that is no number. Returns how many it copied. */
function copyNumbers(list: ArrayLike<unknown>, out: Float64Array, first: number): number {
  for (let k = 0; k < list.length; k++) {
    const item = list[k];
    if (typeof item !== 'number' || Number.isNaN(item)) return k;
    out[first + k] = item;
  }
  return list.length;
}

function sparseIn(graph: Graph, state: ModelState | undefined, { shape, rows, columns, values }: SparseOperand): Value {
  const isCount = (length: unknown) => Number.isInteger(length) && (length as number) >= 0;
  if (!Array.isArray(shape) || shape.length !== 2 || !shape.every(isCount) || !isList(rows) || !isList(columns))
    throw new InputError('a sparse matrix is { shape: [m, n], rows, columns, values }, with three lists of one length');
  shape.forEach((length) => checkedShape([length]));
  const given = denseIn(graph, state, values, 'the list of values');
  const count = rows.length;
  if (columns.length !== count || !sameShape(graph.shapeOf(given), [count])) {
    const others = `${columns.length} columns and values of the shape ${shapeText(graph.shapeOf(given))}`;
    throw new InputError(`the sparse matrix lists ${count} rows, ${others}`);
  }
  for (let k = 0; k < count; k++) {
    if (isCount(rows[k]) && isCount(columns[k]) && rows[k] < shape[0] && columns[k] < shape[1]) continue;
    const place = `[${shown(rows[k])}, ${shown(columns[k])}]`;
    throw new InputError(`entry ${k} of the sparse matrix, at ${place}, lies outside its shape ${shapeText(shape)}`);
  }
  const { pattern, slot } = fromCoordinates(shape[0], shape[1], rows, columns);
  const entries = pattern.column.length;
  const { rowStart, column } = fromCoordinates(entries, count, slot, steps(count)).pattern;
  const sparse = { rowStart, width: 1 };
  const node = gathered(graph, [given], [entries], [{ outer: [], inner: column }], {
    sparse,
    terms: count - entries + 1,
  });
  graph.captions.set(node, [`<sparse ${shape.join(' x ')}>`]);
  return { node, pattern };
}
