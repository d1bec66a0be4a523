import { InputError } from '../../errors.js';
import { MOST_MEMBERS, shapeText } from '../arrays/views.js';
import { IntList } from '../lists.js';
import { ArrayExpression } from './array-expression.js';
import { expr } from './expr.js';
import { Expression, faultOf, type Operand } from './expression.js';
import { shown } from './handle.js';
import type { ModelState } from './state.js';

/** The sum of term(0) to term(count - 1). */
export function sum(count: number, term: (index: number) => Operand): Expression;
/** The sum of the members of a list or of a block. */
export function sum(terms: Iterable<Operand>): Expression;
/** The sum of one term for each item. */
export function sum<T>(items: Iterable<T>, term: (item: T, index: number) => Operand): Expression;
export function sum(over: number | Iterable<unknown>, term?: (item: never, index: number) => Operand): Expression {
  if (typeof term !== 'function' && (term !== undefined || typeof over === 'number')) {
    throw new InputError(`sum: the second argument must be a function that gives each term, not ${shown(term)}`);
  }
  if (Number.isInteger(over) && (over as number) > MOST_MEMBERS) {
    throw new InputError(`sum: ${over} terms are above the limit of ${MOST_MEMBERS}`);
  }
  if (over instanceof ArrayExpression && !term) return expr`sum(${over})`;
  const nodes = new IntList();
  const arrays: Expression[] = [];
  const doubts = term && looksLikeSize(over, term) ? [sizeDoubt(over)] : [];
  let state: ModelState | undefined;
  let constant = 0;
  let index = 0;
  const add = (item: unknown) => {
    const value = term ? term(item as never, index) : (item as Operand);
    const fault = faultOf(value, state, true);
    if (fault) throw new InputError(`sum: term ${index} ${fault}`);
    index++;
    if (typeof value === 'number') constant += value;
    else if (value.graph) arrays.push(value);
    else if (!value.state) {
      constant += value.handle;
      if (value.doubts) doubts.push(...value.doubts);
    } else {
      state = value.state;
      nodes.push(value.handle);
    }
  };

  if (typeof over === 'number' && Number.isInteger(over) && over >= 0) while (index < over) add(index);
  else if (typeof over === 'object' && over !== null && Symbol.iterator in over) for (const item of over) add(item);
  else throw new InputError(`sum: the first argument must be a count or a list, not ${shown(over)}`);

  if (Number.isNaN(constant)) throw new InputError('sum: its infinite terms add up to NaN');
  if (state && constant !== 0) nodes.push(state.graph.constant(constant));
  const total = new Expression(state, state ? state.graph.sum(nodes.items, 0, nodes.length) : constant);
  if (state) for (const doubt of doubts) state.graph.warnings.add(doubt);
  else if (doubts.length > 0) total.doubts = new Set(doubts);
  if (arrays.length === 0) return total;
  if (arrays.length < index || doubts.length > 0) arrays.push(total);
  return arrays.reduce((earlier, next) => expr`${earlier} + ${next}`);
}

/** A block's size is a list of counts, and its functions take an index for each. */
function looksLikeSize(over: unknown, { length }: (...indices: never[]) => unknown): over is number[] {
  return length > 1 && Array.isArray(over) && over.length === length && over.every((n) => Number.isInteger(n) && n > 0);
}

const sizeDoubt = (list: number[]) =>
  `In sum(${shapeText(list)}, ...) the list is not a size: the function gets each of its items, and that item's ` +
  'position. To run over several indices, put one sum inside another.';
