import { InputError } from '../../errors.js';
import { transpose, type SparsePattern } from '../../linalg/sparse.js';
import { sizeOf, type Dimensions } from '../graph/arrays.js';
import { Order, type Graph, type Node } from '../graph/graph.js';
import { checkedShape, commonShape, gathered, joined, MOST_MEMBERS, permuted } from './views.js';
import { reshaped, shapeText, steps, stretchedAxes, view } from './views.js';

/** A nonlinear factor is computed once if each of its elements is in at least so many products. */
const MANY_USES = 4;

/** What a step of a formula gives. */
export interface Value {
  readonly node: Node;
  /** Of a sparse matrix, whose node is the list of its entries. It stays one for as long as the formula allows. */
  readonly pattern?: SparsePattern;
  /** Of a Euclidean norm. Unlike the power of the node, it is smooth at 0. */
  readonly square?: Node;
}

const shapeOf = (graph: Graph, { node, pattern }: Value): Dimensions =>
  pattern ? [pattern.rows, pattern.columns] : graph.shapeOf(node);

export function denseNode(graph: Graph, value: Value): Node {
  if (!value.pattern) return value.node;
  const { rows, columns, rowStart, column } = value.pattern;
  const shape = checkedShape([rows, columns]);
  const entries = new Int32Array(rows * columns).fill(column.length);
  for (let i = 0; i < rows; i++)
    for (let k = rowStart[i]; k < rowStart[i + 1]; k++) entries[i * columns + column[k]] = k;
  return view(graph, joined(graph, [value.node, graph.constant(0)], [column.length + 1]), shape, [entries]);
}

/** With its axes in reverse. */
export function transposed(graph: Graph, { node, pattern }: Value): Value {
  if (!pattern) return { node: permuted(graph, node, [...graph.shapeOf(node).keys()].reverse()) };
  const turned = transpose(pattern);
  return { node: view(graph, node, [turned.source.length], [turned.source]), pattern: turned };
}

/** NumPy's `matmul`: a vector is a row on the left and a column on the right, and leading axes are broadcast. */
export function product(graph: Graph, left: Value, right: Value): Node {
  const [first, second] = [shapeOf(graph, left), shapeOf(graph, right)];
  const [rows, columns] = [first.slice(-2, -1), second.slice(1).slice(-1)];
  const [m, n, inner] = [sizeOf(rows), sizeOf(columns), first.at(-1)!];
  if (inner === undefined || inner !== second.at(-1 - columns.length)) {
    const cause = first.length && second.length ? 'their inner lengths differ' : 'for a number, write *';
    throw new InputError(`the shapes ${shapeText(first)} and ${shapeText(second)} do not match in @: ${cause}`);
  }
  const stacks = [first.slice(0, -2), second.slice(0, -2)];
  const stack = commonShape(stacks);
  const shape = [...stack, ...rows, ...columns];
  const factor = (value: Value, uses: number) => {
    const node = denseNode(graph, value);
    const isCostly = graph.orderOf(node) > Order.Linear && uses >= MANY_USES;
    return isCostly ? reshaped(graph, node, graph.shapeOf(node), { standsAlone: true }) : node;
  };

  if (left.pattern && stack.length === 0) {
    const { rowStart, column } = left.pattern;
    const terms = rowStart.reduce((most, end, i) => Math.max(most, i && end - rowStart[i - 1]), 0);
    const walks = [
      { outer: [], inner: steps(column.length) },
      { outer: [steps(m, 0), steps(n)], inner: column.map((j) => j * n) },
    ];
    const operands = [left.node, factor(right, column.length / inner)];
    return gathered(graph, operands, shape, walks, { terms, sparse: { rowStart, width: n } });
  }
  if (right.pattern && stack.length === 0)
    return transposed(graph, { node: product(graph, transposed(graph, right), transposed(graph, left)) }).node;

  const operands = [factor(left, n), factor(right, m)];
  if (sizeOf(shape) * inner > MOST_MEMBERS && operands.some((node) => graph.orderOf(node) > Order.Fixed))
    throw new InputError(`this @ has ${sizeOf(shape) * inner} products, above the limit of ${MOST_MEMBERS}`);
  return gathered(graph, operands, shape, [
    { outer: [...stretchedAxes(stacks[0], stack, m * inner), steps(m, inner), steps(n, 0)], inner: steps(inner) },
    { outer: [...stretchedAxes(stacks[1], stack, n * inner), steps(m, 0), steps(n)], inner: steps(inner, n) },
  ]);
}
