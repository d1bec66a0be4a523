import { InputError } from '../../errors.js';
import { Expression, faultOf, nodeIn, shown, type Operand } from '../api/expression.js';
import type { ModelState } from '../api/state.js';
import type { Callee } from '../graph/callee.js';

/** A table or a function of your own. Of numbers it gives a number, and of expressions an expression. */
export interface FormulaFunction {
  (...values: number[]): number;
  (...operands: Operand[]): Expression;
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
    let state: ModelState | undefined;
    operands.forEach((operand, k) => {
      const fault = faultOf(operand, state);
      if (fault) throw error(`argument ${k} ${fault}`);
      if (typeof operand !== 'number') state ??= operand.state;
    });
    if (state) {
      const { graph } = state;
      return new Expression(
        state,
        graph.call(
          callee,
          operands.map((operand) => nodeIn(graph, operand)),
        ),
      );
    }
    const numbers = operands.map((operand) => (typeof operand === 'number' ? operand : operand.handle));
    const value = callee.evaluate(numbers, 0);
    return operands.every((operand) => typeof operand === 'number') ? value : new Expression(undefined, value);
  }) as FormulaFunction;
}
