import { InputError } from '../../errors.js';
import { Expression, faultOf, type Operand } from '../api/expression.js';
import { shown } from '../api/handle.js';
import { Order } from '../graph/graph.js';

/** The rate of change of each state, as a list or an array. It gets numbers in a simulation, and otherwise expressions. */
export type Rates = (states: Operand[], controls: Operand[], time: Operand) => Operand | Iterable<Operand>;

/** A list, an array, a block or a single operand, as a list. */
export function operandsOf(given: unknown, what: string): Operand[] {
  const isMany = typeof given === 'object' && given !== null && Symbol.iterator in given;
  const items = isMany ? [...(given as Iterable<unknown>)] : [given];
  items.forEach((item, k) => {
    const fault = faultOf(item, undefined);
    if (fault) throw new InputError(`${what}${isMany ? `[${k}]` : ''} ${fault}`);
  });
  return items as Operand[];
}

export function ratesAt(rates: Rates, states: Operand[], controls: Operand[], time: Operand): Operand[] {
  if (typeof rates !== 'function') throw new InputError(`the rates must be a function, not ${shown(rates)}`);
  const given = operandsOf(rates([...states], [...controls], time), 'rates(…)');
  if (given.length === states.length) return given;
  throw new InputError(`the function gives ${given.length} rates for ${states.length} states`);
}

/** The number that an operand is with the parameters as they are now, unless it has variables. */
export function settled(operand: Operand): Operand {
  if (!(operand instanceof Expression)) return operand;
  return (operand.state?.graph.orderOf(operand.handle) ?? Order.Fixed) === Order.Fixed ? operand.value : operand;
}

/** Checks the settings that all integrators share, and that there are no others than `known`. */
export function checkSettings(settings: { period: Operand }, known: readonly string[]): void {
  const odd = Object.keys(settings ?? {}).find((key) => !known.includes(key));
  if (odd) throw new InputError(`there is no setting "${odd}": the settings are ${known.join(', ')}`);
  const period = settings?.period;
  if (faultOf(period, undefined) || (typeof period === 'number' && !Number.isFinite(period)))
    throw new InputError(`the period must be a finite number or an expression, not ${shown(period)}`);
}

export function checkCount(count: number, what: string, most: number): void {
  if (!Number.isInteger(count) || count < 1 || count > most)
    throw new InputError(`${what} must be a whole number from 1 to ${most}, not ${shown(count)}`);
}
