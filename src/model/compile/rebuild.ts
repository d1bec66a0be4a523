import { calleeOf } from '../graph/callee.js';
import { Graph, type Node } from '../graph/graph.js';
import { isUnary, Op } from '../graph/operations.js';
import { operandCount } from '../shapes/shape.js';
import { argumentOf, DATUM, INPUT, kindOf } from '../shapes/tokens.as.js';
import type { Terms } from './group.js';
import type { Plan, Roots } from './plan.js';

export interface Expressions {
  readonly graph: Graph;
  readonly roots: Roots;
}

/**
 * A graph of the plan's functions, so that the one that it was compiled from need not be kept for messages. `nodes` are
 * what its variables stand for in `graph`, if not for themselves.
 */
export function rebuild(plan: Plan, graph = new Graph(), nodes?: readonly Node[]): Expressions {
  const { variables, linear, constraints, objective } = plan;
  const rows = new Int32Array(objective.endRow);
  const input = (index: number) =>
    index < variables ? (nodes?.[index] ?? graph.variable(index)) : rows[index - variables];
  const add = (row: number, scale: number, node: Node) => {
    const scaled = scale === 1 ? node : graph.binary(Op.Multiply, graph.constant(scale), node);
    rows[row] = graph.binary(Op.Add, rows[row], scaled);
  };
  for (const stage of [...plan.levels, constraints, objective]) {
    for (let row = stage.firstRow; row < stage.endRow; row++) {
      rows[row] = graph.constant(plan.constants.numbers.items[row]);
      for (let k = linear.rowStart[row]; k < linear.rowStart[row + 1]; k++)
        add(row, linear.coefficients.numbers.items[k], input(linear.column[k]));
    }
    for (const { terms } of plan.batches.slice(stage.firstBatch, stage.endBatch)) {
      const { count, varying } = terms;
      const data = terms.common.slice();
      for (let t = 0; t < count; t++) {
        varying.forEach((d, column) => (data[d] = terms.data.numbers.items[t * varying.length + column]));
        add(terms.rows[terms.rows.length === 1 ? 0 : t], data[0], termNode(graph, terms, t, data, input));
      }
    }
  }
  const roots = {
    objective: rows[objective.firstRow],
    constraints: rows.subarray(constraints.firstRow, constraints.endRow),
  };
  return { graph, roots };
}

function termNode(
  graph: Graph,
  { shape, inputs }: Terms,
  t: number,
  data: Float64Array,
  input: (index: number) => Node,
): Node {
  const stack: Node[] = [];
  for (let k = shape.tokens.length - 1; k >= 0; k--) {
    const kind = kindOf(shape.tokens[k]);
    const argument = argumentOf(shape.tokens[k]);
    if (kind === INPUT) stack.push(input(inputs[t * shape.inputs + argument]));
    else if (kind === DATUM) stack.push(graph.constant(data[argument]));
    else stack.push(operation(graph, kind, argument, stack.splice(-operandCount(kind, argument)).reverse()));
  }
  return stack[0];
}

function operation(graph: Graph, op: Op, argument: number, operands: Node[]): Node {
  const [a, b, c] = operands;
  if (op === Op.Sum) return graph.sum(operands);
  if (op === Op.Call) return graph.call(calleeOf(graph.valueOf(a)), operands.slice(1));
  if (op === Op.Select) return graph.select(a, b, c);
  if (op === Op.IntegerPower) return graph.binary(Op.Power, a, graph.constant(argument));
  return isUnary(op) ? graph.unary(op, a) : graph.binary(op, a, b);
}
