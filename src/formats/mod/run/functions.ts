import { isUnary, MATH_FUNCTIONS, Op } from '../../../model/graph/operations.js';
import { parseDecimal } from '../../text.js';
import { printf } from '../report/printf.js';
import { Fault } from '../source.js';
import { binary, unary } from './arithmetic.js';
import type { Machine } from './machine.js';
import type { TupleSet } from './sets.js';
import { textToTime, timeToText } from './times.js';
import { checkLength, showAtom, toAtom, toNumber, type Atom, type Value } from './values.js';

export interface BuiltIn {
  /** A letter for each argument, v for a value and S for a set, as a regular expression. */
  readonly signature: RegExp;
  readonly usage: string;
  /** Whether a dummy index as the first argument brings its own set as the second. */
  readonly impliesSet?: boolean;
  readonly apply: (machine: Machine, ...values: Value[]) => Value;
}

export const FUNCTIONS = new Map<string, BuiltIn>();

function define(name: string, signature: RegExp, usage: string, apply: BuiltIn['apply'], impliesSet = false): void {
  FUNCTIONS.set(name, { signature, usage: `${name}(${usage})`, apply, impliesSet });
}

for (const [name, op] of MATH_FUNCTIONS) {
  if (isUnary(op)) define(name, /^v$/, 'x', (machine, x) => unary(machine, op, x));
  else if (op !== Op.Min && op !== Op.Max) define(name, /^vv$/, 'a, b', (machine, a, b) => binary(machine, op, a, b));
}
// GNU MathProg's atan takes two arguments too.
define('atan', /^vv?$/, 'x', (machine, y, x?: Value) =>
  x === undefined ? unary(machine, Op.Atan, y) : binary(machine, Op.Atan2, y, x),
);
define('round', /^vv?$/, 'x[, places]', (machine, x, places = 0) => binary(machine, Op.RoundTo, x, places));
define('trunc', /^vv?$/, 'x[, places]', (machine, x, places = 0) => binary(machine, Op.TruncateTo, x, places));
define('precision', /^vv$/, 'x, digits', (machine, x, digits) => binary(machine, Op.Precision, x, digits));

function oneDimensional(value: Value): TupleSet {
  const set = value as TupleSet;
  if (set.dimension > 1) throw new Fault('only a set of single members has an order');
  return set;
}

function memberAt(set: TupleSet, position: number): Atom {
  if (!Number.isInteger(position) || position < 0 || position >= set.size) {
    throw new Fault(`a set of ${set.size} members has no member number ${position + 1}`);
  }
  return set.member(position)[0];
}

function positionIn(set: TupleSet, member: Value): number {
  const position = set.indexOf([toAtom(member)], 0);
  if (position < 0) throw new Fault(`${showAtom(toAtom(member))} is not in the set`);
  return position;
}

define('card', /^S$/, 'set', (_, set) => (set as TupleSet).size);
define('arity', /^S$/, 'set', (_, set) => (set as TupleSet).dimension);
define('first', /^S$/, 'set', (_, set) => memberAt(oneDimensional(set), 0));
define('last', /^S$/, 'set', (_, set) => memberAt(oneDimensional(set), (set as TupleSet).size - 1));
define('member', /^vS$/, 'number, set', (_, k, set) => memberAt(oneDimensional(set), toNumber(k) - 1));
define('ord', /^vS$/, 'member[, set]', (_, member, set) => positionIn(oneDimensional(set), member) + 1, true);
define('ord0', /^vS$/, 'member[, set]', (_, member, set) => oneDimensional(set).indexOf([toAtom(member)], 0) + 1, true);
for (const name of ['next', 'nextw', 'prev', 'prevw']) {
  const neighbour: BuiltIn['apply'] = (_, member, value, distance = 1) => {
    const set = oneDimensional(value);
    const position = positionIn(set, member) + (name.startsWith('next') ? 1 : -1) * toNumber(distance);
    const wraps = set.circular || name.endsWith('w');
    return memberAt(set, wraps ? ((position % set.size) + set.size) % set.size : position);
  };
  define(name, /^vSv?$/, 'member[, set[, distance]]', neighbour, true);
}

export const toText = (value: Value): string => String(toAtom(value));

define('length', /^v$/, 'string', (_, text) => toText(text).length);
define('substr', /^vvv?$/, 'string, first[, length]', (_, text, first, length = Infinity) => {
  const from = Math.max(0, toNumber(first) - 1);
  return toText(text).slice(from, from + Math.max(0, toNumber(length)));
});
define('sprintf', /^v+$/, 'format, value, ...', (machine, format, ...values) => {
  let text = '';
  printf(toText(format), values.map(toAtom), (piece) => checkLength((text += piece).length));
  machine.spend(toText(format).length);
  machine.work += text.length;
  return text;
});
define('num0', /^v$/, 'string', (_, text) => parseFloat(toText(text)) || 0);
define('num', /^v$/, 'string', (_, text) => {
  const value = parseDecimal(toText(text).trim());
  return toNumber(Number.isNaN(value) ? text : value);
});
define('char', /^v$/, 'code', (_, code) => String.fromCharCode(toNumber(code)));
define('ichar', /^v$/, 'string', (_, text) => toText(text).codePointAt(0) ?? 0);

const now = () => Math.floor(Date.now() / 1000);
/** A conversion takes about as long as listing this many members, and one more for each character of its format. */
const MEMBERS_A_TIME = 20;

function ofTime<T>(machine: Machine, format: Value, convert: (format: string) => T): T {
  machine.spend(MEMBERS_A_TIME + toText(format).length);
  return convert(toText(format));
}

for (const name of ['time', 'gmtime']) define(name, /^$/, '', now);
define('ctime', /^v?$/, '[time]', (machine, time = now()) =>
  ofTime(machine, '%a %b %e %T %Y', (format) => timeToText(toNumber(time), format)),
);
define('time2str', /^vv$/, 'time, format', (machine, time, format) => {
  const text = ofTime(machine, format, (format) => timeToText(toNumber(time), format));
  checkLength(text.length);
  return text;
});
define('str2time', /^vv$/, 'string, format', (machine, text, format) =>
  ofTime(machine, format, (format) => textToTime(toText(text), format)),
);

/** The minimal standard generator, with the multiplier of Park, Miller and Stockmeyer (1993). It never gives 0 or 1. */
function uniform(machine: Machine): number {
  const MODULUS = 2 ** 31 - 1;
  const MULTIPLIER = 48271;
  machine.warnings.add("the model draws random numbers: they are the same on every read, but not AMPL's");
  machine.seed = (machine.seed * MULTIPLIER) % MODULUS;
  return machine.seed / MODULUS;
}

/** Box and Muller (1958). */
function normal(machine: Machine): number {
  return Math.sqrt(-2 * Math.log(uniform(machine))) * Math.cos(2 * Math.PI * uniform(machine));
}

/** Marsaglia and Tsang (2000). */
function gamma(machine: Machine, shape: number): number {
  if (!(shape > 0 && shape < Infinity)) throw new Fault(`a distribution needs a positive shape, not ${shape}`);
  if (shape < 1) return gamma(machine, shape + 1) * uniform(machine) ** (1 / shape);
  const d = shape - 1 / 3;
  for (;;) {
    const z = normal(machine);
    const v = (1 + z / Math.sqrt(9 * d)) ** 3;
    if (v > 0 && Math.log(uniform(machine)) < (z * z) / 2 + d * (1 - v + Math.log(v))) return d * v;
  }
}

define('Gamma', /^v$/, 'shape', (machine, shape) => gamma(machine, toNumber(shape)));
define('Beta', /^vv$/, 'a, b', (machine, ...shapes) => {
  const [a, b] = shapes.map((shape) => gamma(machine, toNumber(shape)));
  return binary(machine, Op.Divide, a, a + b);
});
// The arrivals of a process of rate 1 up to the time `mean`.
define('Poisson', /^v$/, 'mean', (machine, mean) => {
  machine.spend(Math.max(0, toNumber(mean)));
  let count = -1;
  for (let time = 0; time <= toNumber(mean); time -= Math.log(uniform(machine))) count++;
  return Math.max(0, count);
});
define('Uniform01', /^$/, '', uniform);
define(
  'Uniform',
  /^vv$/,
  'low, high',
  (machine, low, high) => toNumber(low) + (toNumber(high) - toNumber(low)) * uniform(machine),
);
define('Irand224', /^$/, '', (machine) => Math.floor(2 ** 24 * uniform(machine)));
define('Normal01', /^$/, '', normal);
define(
  'Normal',
  /^vv$/,
  'mean, variance',
  (machine, mean, variance) => toNumber(mean) + toNumber(unary(machine, Op.Sqrt, variance)) * normal(machine),
);
define('Exponential', /^$/, '', (machine) => -Math.log(uniform(machine)));
define('Cauchy', /^$/, '', (machine) => Math.tan(Math.PI * (uniform(machine) - 0.5)));
