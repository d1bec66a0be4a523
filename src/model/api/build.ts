// From the steps of a formula to its node. Both ways leave the operands of the last step in `stack`, from index 1 on.
import { InputError } from '../../errors.js';
import { called } from '../arrays/functions.js';
import { BLANK, subscripted } from '../arrays/indexing.js';
import { denseNode, product, transposed, type Value } from '../arrays/products.js';
import { elementwise } from '../arrays/views.js';
import type { Graph, Node } from '../graph/graph.js';
import { Op } from '../graph/operations.js';
import { nodeIn, type Operand } from './expression.js';
import { valueIn } from './operands.js';
import type { Formula, Step } from './parse.js';
import type { ModelState } from './state.js';
import { formulaError } from './tokens.js';

export function buildScalars({ steps, numbers }: Formula, graph: Graph, values: Operand[], stack: Int32Array): Node {
  let node: Node = 0;
  let top = 0;
  for (let s = 0; s < steps.length; s++) {
    const { kind, argument } = steps[s];
    stack[top] = node;
    if (kind === 'value' || kind === 'number') {
      node = kind === 'value' ? nodeIn(graph, values[argument]) : graph.constant(numbers[argument]);
      top++;
    } else node = operate(steps[s], graph, stack, (top -= argument - 1));
  }
  return node;
}

function operate({ kind, op, second, argument }: Step, graph: Graph, nodes: Int32Array, first: number): Node {
  let node = nodes[first];
  if (kind === 'unary') return graph.unary(op, node);
  if (kind === 'select') return graph.select(node, nodes[first + 1], nodes[first + 2]);
  if (kind === 'range') {
    const middle = nodes[first + 1];
    return graph.binary(Op.And, graph.binary(op, node, middle), graph.binary(second, middle, nodes[first + 2]));
  }
  for (let k = 1; k < argument; k++) node = graph.binary(op, node, nodes[first + k]);
  return node;
}

export function buildArrays(
  { steps, numbers }: Formula,
  graph: Graph,
  state: ModelState | undefined,
  values: readonly unknown[],
  strings: readonly string[],
  stack: Int32Array,
): Node {
  const results: Value[] = [];
  let step = steps[0];
  try {
    for (step of steps) {
      const { kind, argument } = step;
      if (kind === 'number') results.push({ node: graph.constant(numbers[argument]) });
      else if (kind === 'value') results.push(valueIn(graph, state, values[argument]));
      else if (step.text) results.push(arrayOperation(step, graph, results.splice(-argument)));
      else results.push(eachElement(step, graph, results.splice(-argument), stack));
    }
    return denseNode(graph, results[0]);
  } catch (error) {
    throw error instanceof InputError ? formulaError(strings, step.at, error.message) : error;
  }
}

function eachElement(step: Step, graph: Graph, operands: Value[], stack: Int32Array): Value {
  const { op } = step;
  const [a, b] = operands;
  if (op === Op.Power && a.square !== undefined && graph.isConstant(b.node) && graph.valueOf(b.node) === 2) {
    if (a.square >= 0) graph.captions.set(a.square, ['', a.node, '^2']);
    return { node: a.square };
  }
  // A multiple of a sparse matrix is sparse.
  const isNumber = ({ node }: Value) => graph.shapeOf(node).length === 0;
  const scalesFirst = op === Op.Negate || ((op === Op.Multiply || op === Op.Divide) && isNumber(b));
  const pattern = scalesFirst ? a.pattern : op === Op.Multiply && isNumber(a) ? b.pattern : undefined;
  const nodes = operands.map((operand) => (pattern ? operand.node : denseNode(graph, operand)));
  const node = elementwise(graph, nodes, () => {
    stack.set(nodes, 1);
    return operate(step, graph, stack, 1);
  });
  return { node, pattern };
}

function arrayOperation({ kind, text }: Step, graph: Graph, operands: Value[]): Value {
  const first = graph.size;
  const nodes = () => operands.map((operand) => denseNode(graph, operand));
  let result: Value;
  if (kind === '@') result = { node: product(graph, operands[0], operands[1]) };
  else if (kind === '.T' || text === `transpose(${BLANK})`) result = transposed(graph, operands[0]);
  else if (kind === 'index') result = { node: subscripted(graph, nodes(), text.slice(2, -1)) };
  else result = called(graph, text.split('(')[0], nodes(), text.includes('='));
  // A member that was picked is a formula of scalars, and is printed as one.
  if (result.node >= first && !graph.isConstant(result.node) && (kind !== 'index' || graph.shaped.has(result.node))) {
    const pieces = text.split(BLANK).flatMap((piece, k) => (k > 0 ? [operands[k - 1].node, piece] : piece));
    graph.captions.set(result.node, pieces);
  }
  return result;
}
