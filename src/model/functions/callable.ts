import { InputError } from '../../errors.js';
import { expressionOf } from '../api/array-expression.js';
import type { Shaped } from '../api/expr.js';
import type { Expression, Operand } from '../api/expression.js';
import { shown } from '../api/handle.js';
import { stateOf, valueIn, type ArrayOperand } from '../api/operands.js';
import { denseNode } from '../arrays/products.js';
import { elementwise } from '../arrays/views.js';
import type { Callee } from '../graph/callee.js';
import { Graph, type Node } from '../graph/graph.js';

/**
 * A table or a function of your own. Given numbers it returns a number, and otherwise an expression. Arrays go element
 * by element.
 */
export interface FormulaFunction {
  (...values: number[]): number;
  (...operands: Operand[]): Expression;
  (...operands: ArrayOperand[]): Shaped;
}

export type Complaint = (cause: string) => InputError;

/** Makes the errors of a table or a function, once its name is checked. */
export function complaintOf(kind: string, name: unknown): Complaint {
  if (typeof name !== 'string' || name === '') throw new InputError(`a ${kind} needs a name first, not ${shown(name)}`);
  return (cause) => new InputError(`${kind} '${name}': ${cause}`);
}

export function callable(callee: Callee, count: number, error: Complaint): FormulaFunction {
  return ((...operands: Operand[]) => {
    if (operands.length !== count)
      throw error(`it takes ${count} argument${count > 1 ? 's' : ''}, not ${operands.length}`);
    if (operands.every((operand): operand is number => typeof operand === 'number' && !Number.isNaN(operand)))
      return callee.evaluate(operands, 0);
    const state = stateOf(operands);
    const graph = state?.graph ?? new Graph();
    let node: Node;
    try {
      const nodes = operands.map((operand, k) => denseNode(graph, valueIn(graph, state, operand, `argument ${k}`)));
      node = elementwise(graph, nodes, (...all) => graph.call(callee, all));
    } catch (cause) {
      throw cause instanceof InputError ? error(cause.message) : cause;
    }
    return expressionOf(state, graph, node);
  }) as FormulaFunction;
}
