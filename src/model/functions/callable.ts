import { InputError } from '../../errors.js';
import { expressionOf } from '../api/array-expression.js';
import type { Shaped } from '../api/expr.js';
import { faultOf, nodeIn, type Expression, type Operand } from '../api/expression.js';
import { shown } from '../api/handle.js';
import { stateOf, valueIn, type ArrayOperand } from '../api/operands.js';
import { denseNode } from '../arrays/products.js';
import { elementwise } from '../arrays/views.js';
import type { Callee } from '../graph/callee.js';
import { Graph } from '../graph/graph.js';

/** A table or a function of your own. Of numbers it gives a number, and of expressions an expression. It takes arrays element by element. */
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
    const state = stateOf(operands);
    const faults = operands.map((operand) => faultOf(operand, state));
    const isScalar = !faults.some(Boolean);
    if (isScalar && operands.every((operand) => typeof operand === 'number')) return callee.evaluate(operands, 0);
    const graph = state?.graph ?? new Graph();
    if (isScalar)
      return expressionOf(
        state,
        graph,
        graph.call(
          callee,
          operands.map((operand) => nodeIn(graph, operand)),
        ),
      );
    let place = '';
    try {
      const nodes = operands.map(
        (operand, k) => ((place = `argument ${k}`), denseNode(graph, valueIn(graph, state, operand))),
      );
      place = '';
      return expressionOf(
        state,
        graph,
        elementwise(graph, nodes, (...all) => graph.call(callee, all)),
      );
    } catch (cause) {
      throw cause instanceof InputError ? error(cause.message.replace('this value', place)) : cause;
    }
  }) as FormulaFunction;
}
