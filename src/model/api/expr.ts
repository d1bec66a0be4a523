import { InputError } from '../../errors.js';
import { Graph, type Node } from '../graph/graph.js';
import { Op } from '../graph/operations.js';
import { expressionOf, type ArrayExpression } from './array-expression.js';
import { buildArrays, buildScalars } from './build.js';
import { Expression, faultOf, type Operand } from './expression.js';
import { stateOf, type ArrayOperand } from './operands.js';
import { parseFormula, type Formula } from './parse.js';
import type { ModelState } from './state.js';
import { formulaError } from './tokens.js';

/** The result of a formula that holds arrays. It may be a scalar or an array, and TypeScript cannot tell which. */
export type Shaped = Expression<number & Float64Array> &
  Pick<ArrayExpression, 'at' | 'length' | typeof Symbol.iterator>;

/** Every array has a length or a list of rows. A value of the type `any` counts as a number. */
type Made<Value> = 0 extends 1 & Value
  ? Expression
  : [Extract<Value, { length: number } | { rows: unknown }>] extends [never]
    ? Expression
    : Shaped;

/** A tagged template passes the same strings array at every call, so each formula is parsed once. */
const parsed = new WeakMap<TemplateStringsArray, Formula>();
/** The operands of the formula being built. It is as long as the longest formula so far. */
let stack = new Int32Array(0);

/**
 * A formula in infix notation, with variables, parameters, other expressions and numbers interpolated:
 * `` expr`100 * (${y} - ${x}^2)^2` ``. A comparison, such as `` expr`${x} + ${y} <= 1` ``, can be made a constraint.
 * Blocks, lists and matrices have NumPy's meaning: `` expr`sum((${A} @ ${x} - ${b})^2)` ``.
 */
export function expr<Values extends ArrayOperand[]>(
  strings: TemplateStringsArray,
  ...values: Values
): Made<Values[number]>;
export function expr(strings: TemplateStringsArray, ...values: ArrayOperand[]): Expression<unknown> {
  const formula = parsed.get(strings) ?? parse(strings);
  const { steps } = formula;
  if (values.length !== strings.length - 1)
    throw formulaError(strings, 0, 'it needs one value between each two strings');
  let state: ModelState | undefined;
  let hasArrays = formula.hasArraySteps;
  for (let k = 0; k < values.length; k++) {
    const value = values[k];
    if (faultOf(value, state)) {
      hasArrays = true;
      state ??= stateOf(value);
    } else if (typeof value !== 'number') state ??= (value as Expression).state;
  }

  // A formula of plain numbers belongs to no model, and is worked out at once.
  const graph = state ? state.graph : new Graph();
  const last = steps[steps.length - 1];
  const node = hasArrays
    ? buildArrays(formula, graph, state, values, strings, stack)
    : buildScalars(formula, graph, values as Operand[], stack);
  const whole = state && !hasArrays ? new Expression(state, node) : wrap(node, state, graph, strings);
  if (last.op < Op.Less || last.op > Op.NotEqual) return whole;
  const sides: Expression<unknown>[] = [];
  for (let k = 1; k <= last.argument; k++) sides.push(wrap(stack[k], state, graph, strings));
  whole.comparison = { sides, operators: [last.op, last.second] };
  return whole;
}

function parse(strings: TemplateStringsArray): Formula {
  if (!Array.isArray(strings) || !strings.every((piece) => typeof piece === 'string')) {
    throw new InputError('expr is a tag for a template: write expr`${x} + 1`, without round brackets');
  }
  const formula = parseFormula(strings);
  parsed.set(strings, formula);
  if (stack.length <= formula.steps.length) stack = new Int32Array(formula.steps.length + 1);
  return formula;
}

function wrap(
  node: Node,
  state: ModelState | undefined,
  graph: Graph,
  strings: readonly string[],
): Expression<unknown> {
  const made = expressionOf(state, graph, node);
  if (state) return made;
  const failed = made.graph ? (made.value as Float64Array).findIndex(Number.isNaN) : Number.isNaN(made.value) ? 0 : -1;
  if (failed >= 0) throw formulaError(strings, 0, `its value is NaN${made.graph ? ` at member ${failed}` : ''}`);
  return made;
}
