import { InputError } from '../../errors.js';
import { offsetAt, sizeOf } from '../graph/arrays.js';
import { Order, type Graph, type Node } from '../graph/graph.js';
import { Op } from '../graph/operations.js';
import { NodeValues } from '../graph/values.js';
import { memberOf } from './members.js';
import { broadcast, commonShape, shapeText, steps, view } from './views.js';

/** In the pattern of a subscript, such as `#:, None, #`: where an operand stands. */
export const BLANK = '#';

/** The numbers of a node that depends on no variable and no parameter. */
export function numbersOf(graph: Graph, node: Node, what: string): Float64Array {
  const numbers = graph.orderOf(node) === Order.Fixed ? new NodeValues(graph, [], []).all(node) : undefined;
  if (!numbers || numbers.some(Number.isNaN)) throw new InputError(`${what} cannot depend on variables or parameters`);
  return numbers;
}

export function wholeNumber(graph: Graph, node: Node, what: string): number {
  const [number] = numbersOf(graph, node, what);
  if (graph.shapeOf(node).length > 0) throw new InputError(`${what} must be one number, not a list`);
  if (!Number.isInteger(number)) throw new InputError(`${what} must be a whole number, not ${number}`);
  return number;
}

/** An index from 0, of one that may count from the end. */
export function within(index: number, length: number, what: string): number {
  if (Number.isInteger(index) && index >= -length && index < length) return index < 0 ? index + length : index;
  throw new InputError(`${what} must be a whole number from ${-length} to ${length - 1}, not ${index}`);
}

/** NumPy's subscripts: slices, new axes, and indices. Several lists of indices are read in step with each other. */
export function subscripted(graph: Graph, [node, ...operands]: Node[], pattern: string): Node {
  const shape = graph.shapeOf(node);
  const items = pattern.split(', ');
  const given = items.filter((item) => item !== 'None').length;
  if (given > shape.length) throw new InputError(`too many indices for the shape ${shapeText(shape)}`);
  items.push(...shape.slice(given).map(() => ':'));

  const tables: Int32Array[] = [];
  const picks: { index: Node; axis: number; place: number }[] = [];
  let axis = 0;
  for (const item of items) {
    if (item === 'None') tables.push(steps(1));
    else if (item === BLANK) picks.push({ index: operands.shift()!, axis: axis++, place: tables.length });
    else {
      const ends = item.split(':').map((end) => (end ? wholeNumber(graph, operands.shift()!, 'a slice') : undefined));
      tables.push(slice(shape[axis], sizeOf(shape.slice(++axis)), ends));
    }
  }

  const picked = commonShape(picks.map(({ index }) => graph.shapeOf(index)));
  const offsets = new Int32Array(sizeOf(picked));
  for (const { index, axis } of picks) {
    if ((graph.op[index] >= Op.Less && graph.op[index] <= Op.Or) || graph.op[index] === Op.Not)
      throw new InputError('a condition cannot be an index: give a list of the indices where it holds');
    const [stride, what] = [sizeOf(shape.slice(axis + 1)), `an index of axis ${axis} of the shape ${shapeText(shape)}`];
    numbersOf(graph, broadcast(graph, index, picked), 'an index').forEach(
      (number, k) => (offsets[k] += stride * within(number, shape[axis], what)),
    );
  }
  // Lists that a slice keeps apart have their axes first.
  const place = picks.every((pick) => pick.place === picks[0].place) ? (picks[0]?.place ?? 0) : 0;
  const lengths = tables.map(({ length }) => length);
  lengths.splice(place, 0, ...picked);
  tables.splice(place, 0, offsets);
  return lengths.length > 0 ? view(graph, node, lengths, tables) : memberOf(graph, node, offsetAt(tables, 0));
}

/** As Python slices a list. */
function slice(length: number, stride: number, [start, stop, step = 1]: (number | undefined)[]): Int32Array {
  if (step === 0) throw new InputError('the step of a slice cannot be 0');
  const [low, high] = step > 0 ? [0, length] : [-1, length - 1];
  const clipped = (end: number) => Math.min(Math.max(end < 0 ? end + length : end, low), high);
  const first = start === undefined ? (step > 0 ? low : high) : clipped(start);
  const end = stop === undefined ? (step > 0 ? high : low) : clipped(stop);
  return steps(Math.max(0, Math.ceil((end - first) / step)), step * stride, first * stride);
}
