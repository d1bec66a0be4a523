// Arrays that only rearrange others: broadcasts, transposes, reshapes and joins.
import { InputError } from '../../errors.js';
import { sizeOf, type Dimensions, type Gather, type Walk } from '../graph/arrays.js';
import { Order, type Graph, type Node } from '../graph/graph.js';

/** More would not fit in memory with their derivatives. */
export const MOST_MEMBERS = 1e8;

export const shapeText = (shape: Dimensions): string => `[${shape.join(', ')}]`;

export const sameShape = (a: Dimensions, b: Dimensions): boolean => a.join() === b.join();

/** first, first + stride, and so on. */
export function steps(count: number, stride = 1, first = 0): Int32Array {
  const table = new Int32Array(count);
  for (let k = 0; k < count; k++) table[k] = first + k * stride;
  return table;
}

/** For each axis, the offset of each index. */
export const axesOf = (shape: Dimensions): Int32Array[] =>
  shape.map((length, axis) => steps(length, sizeOf(shape.slice(axis + 1))));

export function checkedShape(shape: Dimensions): Dimensions {
  if (sizeOf(shape) <= MOST_MEMBERS) return shape;
  throw new InputError(`an array of the shape ${shapeText(shape)} is above the limit of ${MOST_MEMBERS} members`);
}

export function gathered(
  graph: Graph,
  operands: Node[],
  shape: Dimensions,
  walks: Walk[],
  more?: Partial<Gather>,
): Node {
  const terms = walks[0].inner.length;
  return graph.array({ kind: 'gather', shape: checkedShape(shape), walks, terms, ...more }, operands);
}

export function view(graph: Graph, node: Node, shape: Dimensions, outer: Int32Array[], more?: Partial<Gather>): Node {
  return gathered(graph, [node], shape, [{ outer, inner: steps(1) }], more);
}

export const reshaped = (graph: Graph, node: Node, shape: Dimensions, more?: Partial<Gather>): Node =>
  view(graph, node, shape, axesOf(graph.shapeOf(node)), more);

/** Axis k of the result is axis order[k] of the array. */
export function permuted(graph: Graph, node: Node, order: readonly number[]): Node {
  const shape = graph.shapeOf(node);
  const axes = axesOf(shape);
  const inOrder = <T>(items: readonly T[]) => order.map((axis) => items[axis]);
  return view(graph, node, inOrder(shape), inOrder(axes));
}

export function joined(graph: Graph, parts: readonly Node[], shape: Dimensions): Node {
  const starts = new Int32Array(parts.length + 1);
  parts.forEach((part, k) => (starts[k + 1] = starts[k] + sizeOf(graph.shapeOf(part))));
  return graph.array({ kind: 'join', shape: checkedShape(shape), starts }, parts);
}

/** NumPy's rule: shapes line up from their last axes, and a length of 1 stretches. */
export function commonShape(shapes: readonly Dimensions[]): Dimensions {
  return shapes.reduce((a, b) => {
    const [long, short] = a.length >= b.length ? [a, b] : [b, a];
    return long.map((length, axis) => {
      const other = short[axis - long.length + short.length] ?? 1;
      if (other === 1 || length === 1 || other === length) return length === 1 ? other : length;
      throw new InputError(`the shapes ${shapeText(a)} and ${shapeText(b)} do not match`);
    });
  }, []);
}

/** The tables that read an array as if it had the target's shape. Each of its elements takes `unit` places. */
export function stretchedAxes(shape: Dimensions, target: Dimensions, unit = 1): Int32Array[] {
  return target.map((length, axis) => {
    const own = axis - target.length + shape.length;
    return steps(length, shape[own] === length ? unit * sizeOf(shape.slice(own + 1)) : 0);
  });
}

export function broadcast(graph: Graph, node: Node, target: Dimensions): Node {
  const shape = graph.shapeOf(node);
  return sameShape(shape, target) ? node : view(graph, node, target, stretchedAxes(shape, checkedShape(target)));
}

/** Applies to each element what `make` makes of scalars. The operands are replaced by their broadcasts. */
export function elementwise(graph: Graph, operands: Node[], make: (...operands: Node[]) => Node): Node {
  const shape = commonShape(operands.map((operand) => graph.shapeOf(operand)));
  operands.forEach((operand, k) => {
    // A scalar with variables is broadcast too, which tells the compiler that it is shared.
    const isFixedScalar = graph.orderOf(operand) === Order.Fixed && graph.shapeOf(operand).length === 0;
    if (!isFixedScalar) operands[k] = broadcast(graph, operand, shape);
  });
  const first = graph.size;
  const result = make(...operands);
  for (let node = first; node < graph.size && shape.length > 0; node++)
    if (!graph.isConstant(node)) graph.shaped.set(node, { kind: 'elementwise', shape });
  return broadcast(graph, result, shape);
}
