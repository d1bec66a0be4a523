// The functions of a formula that take a whole array.
import { InputError } from '../../errors.js';
import { sizeOf } from '../graph/arrays.js';
import type { Graph, Node } from '../graph/graph.js';
import { Op } from '../graph/operations.js';
import { numbersOf, wholeNumber, within } from './indexing.js';
import { transposed, type Value } from './products.js';
import { Reducer } from './reductions.js';
import { joined, permuted, reshaped, sameShape, shapeText } from './views.js';

interface ArrayFunction {
  /** The most arguments, not counting `axis=`. */
  readonly most: number;
  /** The argument that is the axis when it is given without its name. */
  readonly axisAt?: number;
  apply(graph: Graph, operands: Node[], axis: number | undefined): Node | Value;
}

const axisIn = (axes: number, axis: number) => within(axis, axes, 'the axis');

/** The order of the axes in which the one at `from` has moved to `to`. */
function moved(axes: number, from: number, to: number): number[] {
  const order = [...Array(axes).keys()];
  order.splice(to, 0, ...order.splice(from, 1));
  return order;
}

/** The array with the axis last, or all in one axis. */
function along(graph: Graph, a: Node, axis: number | undefined): Node {
  if (axis === undefined) return new Reducer(graph).flattened(a);
  const { length } = graph.shapeOf(a);
  if (length === 0) throw new InputError('a single number has no axis');
  return permuted(graph, a, moved(length, axisIn(length, axis), length - 1));
}

const reduction = (most: number, reduce: (reducer: Reducer, a: Node) => Node): ArrayFunction => ({
  most,
  axisAt: 1,
  apply: (graph, [a], axis) =>
    axis === undefined && graph.shapeOf(a).length === 0 ? a : reduce(new Reducer(graph), along(graph, a, axis)),
});

function sum(graph: Graph, [a]: Node[], axis: number | undefined): Node {
  if (axis !== undefined) return new Reducer(graph).sum(along(graph, a, axis));
  return graph.shapeOf(a).length > 0 ? new Reducer(graph).total(a) : a;
}

function norm(graph: Graph, [a, given]: Node[], axis: number | undefined): Node | Value {
  const reducer = new Reducer(graph);
  const shape = graph.shapeOf(a);
  const [order] = given === undefined ? [2] : numbersOf(graph, given, 'the order');
  if (graph.shapeOf(given).length > 0) throw new InputError('the order must be one number, not a list');
  if (given === undefined || axis !== undefined || shape.length < 2) {
    const rows = along(graph, a, axis);
    const square = order === 2 ? reducer.sum(reducer.apply(Op.Power, rows, graph.constant(2))) : undefined;
    return { node: reducer.norm(rows, order), square };
  }
  if (shape.length > 2 || (order !== 1 && order !== Infinity))
    throw new InputError(`the norm of order ${order} of the shape ${shapeText(shape)} needs an axis`);
  return reducer.norm(reducer.norm(along(graph, a, order === 1 ? 0 : 1), 1), Infinity);
}

function reshape(graph: Graph, [a, ...given]: Node[]): Node {
  const lengths = given.flatMap((node) => [...numbersOf(graph, node, 'a length')]);
  const size = sizeOf(graph.shapeOf(a));
  const shape = lengths.map((length, k) =>
    length === -1 && k === lengths.indexOf(-1) ? size / -sizeOf(lengths) : length,
  );
  if (sizeOf(shape) === size && shape.every((length) => Number.isInteger(length) && length >= 0))
    return reshaped(graph, a, shape);
  throw new InputError(`the shape ${shapeText(graph.shapeOf(a))} cannot become ${shapeText(lengths)}`);
}

function transpose(graph: Graph, [node, ...given]: Node[]): Node | Value {
  if (given.length === 0) return transposed(graph, { node });
  const shape = graph.shapeOf(node);
  const order = given.map((axis) => axisIn(shape.length, wholeNumber(graph, axis, 'an axis')));
  if (order.length === shape.length && new Set(order).size === shape.length) return permuted(graph, node, order);
  throw new InputError(`transpose needs each axis of the shape ${shapeText(shape)} once`);
}

function stack(graph: Graph, parts: Node[], axis = 0): Node {
  const shape = [parts.length, ...agreedShape(graph, parts, parts, 0)];
  return permuted(graph, joined(graph, parts, shape), moved(shape.length, 0, axisIn(shape.length, axis)));
}

/** A single number counts as a list of one. */
function concat(graph: Graph, given: Node[], axis = 0): Node {
  const parts = given.map((part) => (graph.shapeOf(part).length > 0 ? part : reshaped(graph, part, [1])));
  const { length } = graph.shapeOf(parts[0]);
  const at = axisIn(length, axis);
  const turned = parts.map((a) => (graph.shapeOf(a).length === length ? permuted(graph, a, moved(length, at, 0)) : a));
  const total = turned.reduce((count, part) => count + graph.shapeOf(part)[0], 0);
  return permuted(graph, joined(graph, turned, [total, ...agreedShape(graph, parts, turned, 1)]), moved(length, 0, at));
}

/** The axes from `first` on, which all the compared arrays must have in common. */
function agreedShape(graph: Graph, given: Node[], compared: Node[], first: number): readonly number[] {
  const shapes = compared.map((part) => graph.shapeOf(part).slice(first));
  const odd = shapes.findIndex((shape) => !sameShape(shape, shapes[0]));
  if (odd < 0) return shapes[0];
  const [a, b] = [given[0], given[odd]].map((part) => shapeText(graph.shapeOf(part)));
  throw new InputError(`the shapes ${a} and ${b} do not match`);
}

export const ARRAY_FUNCTIONS: ReadonlyMap<string, ArrayFunction> = new Map(
  Object.entries<ArrayFunction>({
    sum: { most: 2, axisAt: 1, apply: sum },
    mean: reduction(2, (reducer, a) => reducer.mean(a)),
    logsumexp: reduction(2, (reducer, a) => reducer.logSumExp(a)),
    max: reduction(1, (reducer, a) => reducer.extreme(Op.Max, a)),
    min: reduction(1, (reducer, a) => reducer.extreme(Op.Min, a)),
    norm: { most: 3, axisAt: 2, apply: norm },
    reshape: { most: Infinity, apply: reshape },
    transpose: { most: Infinity, apply: transpose },
    stack: { most: Infinity, axisAt: Infinity, apply: stack },
    concat: { most: Infinity, axisAt: Infinity, apply: concat },
  }),
);

/** The last operand is the axis if it was named so. */
export function called(graph: Graph, name: string, operands: Node[], namesAxis: boolean): Value {
  const { most, axisAt, apply } = ARRAY_FUNCTIONS.get(name)!;
  if (namesAxis && axisAt === undefined) throw new InputError(`${name} takes no axis`);
  const limit = namesAxis ? axisAt! + 1 : most;
  if (operands.length > limit) throw new InputError(`${name} takes at most ${limit} arguments, not ${operands.length}`);
  const axis =
    namesAxis || operands.length - 1 === axisAt ? wholeNumber(graph, operands.at(-1)!, 'the axis') : undefined;
  const result = apply(graph, axis === undefined ? operands : operands.slice(0, -1), axis);
  return typeof result === 'number' ? { node: result } : result;
}
