import { quoted } from '../../quote.js';
import { ARRAY_FUNCTIONS } from '../arrays/functions.js';
import { BLANK } from '../arrays/indexing.js';
import { isUnary, MATH_FUNCTIONS, Op } from '../graph/operations.js';
import { formulaError, tokenize, type Token } from './tokens.js';

/** One step of a formula in postfix order. */
export interface Step {
  /** `fold` joins its operands by a binary operation; `range` is a op b && b second c. The last four need arrays. */
  readonly kind: 'number' | 'value' | 'unary' | 'fold' | 'select' | 'range' | '@' | '.T' | 'index' | 'call';
  readonly op: Op;
  readonly second: Op;
  /** The count of operands, or the index of the number or of the interpolated value. */
  readonly argument: number;
  readonly at: number;
  /** How a step on arrays is written, with a `BLANK` for each operand. */
  readonly text: string;
}

export interface Formula {
  readonly steps: readonly Step[];
  readonly numbers: Float64Array;
  readonly hasArraySteps: boolean;
}

export enum Precedence {
  /** A bracket or a keyword that only its own closing can end. */
  Opening,
  Ternary,
  Or,
  And,
  Not,
  Comparison,
  /** As in AMPL, so that `if c then a else b <= 1` bounds the whole choice. */
  Else,
  Sum,
  Product,
  Sign,
  Power,
  Atom,
}

// prettier-ignore
export const INFIX = new Map<string, readonly [Op, Precedence]>(Object.entries({
  '||': [Op.Or, Precedence.Or], or: [Op.Or, Precedence.Or],
  '&&': [Op.And, Precedence.And], and: [Op.And, Precedence.And],
  '<': [Op.Less, Precedence.Comparison], '<=': [Op.LessEqual, Precedence.Comparison],
  '>': [Op.Greater, Precedence.Comparison], '>=': [Op.GreaterEqual, Precedence.Comparison],
  '=': [Op.Equal, Precedence.Comparison], '==': [Op.Equal, Precedence.Comparison],
  '===': [Op.Equal, Precedence.Comparison],
  '!=': [Op.NotEqual, Precedence.Comparison], '!==': [Op.NotEqual, Precedence.Comparison],
  '+': [Op.Add, Precedence.Sum], '-': [Op.Subtract, Precedence.Sum],
  '*': [Op.Multiply, Precedence.Product], '/': [Op.Divide, Precedence.Product],
  '%': [Op.Remainder, Precedence.Product], '@': [Op.Array, Precedence.Product],
  '^': [Op.Power, Precedence.Power], '**': [Op.Power, Precedence.Power],
} as const));

const CONSTANTS = new Map(Object.entries({ pi: Math.PI, PI: Math.PI, E: Math.E, Infinity }));
const OF_ANY_COUNT = [Op.Min, Op.Max, Op.Hypot];
/** What must come to close each opening. */
const CLOSING = new Map(Object.entries({ '(': ')', '[': ']', if: 'then', then: 'else', '?': ':' }));

interface Pending {
  readonly precedence: Precedence;
  readonly token: Token;
  step?: Step;
  /** The function whose bracket this is. */
  readonly callee?: Token;
  /** Of a call or a subscript: what stands in its brackets so far, with a `BLANK` for each operand. */
  inside?: string;
}

const step = (kind: Step['kind'], op: Op, argument: number, at: number, second = op): Step => ({
  kind,
  op,
  second,
  argument,
  at,
  text: '',
});
const blanksIn = (text: string) => text.split(BLANK).length - 1;
const arrayStep = (kind: Step['kind'], text: string, at: number): Step => ({
  ...step(kind, Op.Array, blanksIn(text), at),
  text,
});
const ascends = (op: Op) => op === Op.Less || op === Op.LessEqual;
const descends = (op: Op) => op === Op.Greater || op === Op.GreaterEqual;

export function parseFormula(strings: readonly string[]): Formula {
  return new Parser(strings).parse();
}

/** Dijkstra's shunting yard. */
class Parser {
  private readonly tokens: Token[];
  private readonly steps: Step[] = [];
  private readonly pending: Pending[] = [];
  private readonly numbers: number[] = [];
  private next = 0;
  private values = 0;

  constructor(private readonly strings: readonly string[]) {
    this.tokens = tokenize(strings);
  }

  parse(): Formula {
    for (let wantsOperand = true; this.next < this.tokens.length;) {
      const token = this.tokens[this.next++];
      wantsOperand = wantsOperand ? this.beforeOperand(token) : this.afterOperand(token);
    }
    const { steps } = this;
    return { steps, numbers: Float64Array.from(this.numbers), hasArraySteps: steps.some(({ op }) => op === Op.Array) };
  }

  /** Each of these two returns whether an operand comes next. */
  private beforeOperand(token: Token): boolean {
    const { pending, steps } = this;
    const { kind, text, at } = token;
    const open = pending.at(-1);
    const following = this.tokens[this.next]?.text;
    if (open?.token.text === '[') {
      const item = open.inside!.split(', ').at(-1);
      if (text === 'None' && !item && (following === ',' || following === ']')) {
        open.inside += text;
        return this.inSubscript(open, this.tokens[this.next++]);
      }
      if (text === ':' || (item && (text === ',' || text === ']'))) return this.inSubscript(open, token);
    }
    if (open?.callee && text === 'axis' && following === '=' && open.inside && !open.inside.includes('=')) {
      open.inside += 'axis=';
      this.next++;
      return true;
    }
    if (kind === 'value' || kind === 'number' || CONSTANTS.has(text)) {
      const argument = kind === 'value' ? this.values++ : this.numbers.push(CONSTANTS.get(text) ?? Number(text)) - 1;
      steps.push(step(kind === 'value' ? kind : 'number', Op.Constant, argument, at));
      return false;
    }
    if (text === '(' || text === 'if') pending.push({ precedence: Precedence.Opening, token });
    else if (text === '-') pending.push({ precedence: Precedence.Sign, token, step: step('unary', Op.Negate, 1, at) });
    else if (text === '!' || text === 'not') {
      const precedence = text === '!' ? Precedence.Sign : Precedence.Not;
      pending.push({ precedence, token, step: step('unary', Op.Not, 1, at) });
    } else if (kind === 'word' && !INFIX.has(text) && text !== 'then' && text !== 'else') this.openCall(token);
    else if (text !== '+') throw this.unexpected(token, 'a number, a ${value}, a function or "("');
    return true;
  }

  private afterOperand(token: Token): boolean {
    const { pending } = this;
    const { text, at } = token;
    const infix = INFIX.get(text);
    if (infix) {
      this.pushInfix(token, ...infix);
      return true;
    }
    if (text === '?') {
      this.reduceAbove(Precedence.Ternary);
      pending.push({ precedence: Precedence.Opening, token });
      return true;
    }
    if (text === '[') {
      pending.push({ precedence: Precedence.Opening, token, inside: '' });
      return true;
    }
    if (text === '.' && this.tokens[this.next].text === 'T') {
      this.steps.push(arrayStep('.T', `${BLANK}.T`, this.tokens[this.next++].at));
      return false;
    }
    if (token.kind !== 'end' && ![')', ']', ',', 'then', 'else', ':'].includes(text))
      throw this.unexpected(token, 'an operator');

    this.reduceAbove(Precedence.Opening);
    const open = pending.at(-1);
    if (!open && token.kind === 'end') return false;
    if (!open) throw this.error(token, `this "${text}" matches nothing before it`);
    if (open.inside !== undefined) open.inside += BLANK;
    if (open.token.text === '[' && [',', ':', ']'].includes(text)) return this.inSubscript(open, token);
    if (text === ',' && open.callee && !open.inside!.includes('=')) {
      open.inside += ', ';
      return true;
    }
    pending.pop();
    const closing = CLOSING.get(open.token.text);
    if (text !== closing) throw this.unexpected(token, `"${closing}" after "${open.token.text}"`);
    if (text === 'then') pending.push({ precedence: Precedence.Opening, token });
    else if (text !== ')') {
      const precedence = text === 'else' ? Precedence.Else : Precedence.Ternary;
      pending.push({ precedence, token, step: step('select', Op.Select, 3, at) });
    } else if (open.callee) this.closeCall(open.callee, open.inside!);
    return text !== ')';
  }

  /** Takes a comma, a colon or the closing bracket. */
  private inSubscript(open: Pending, token: Token): boolean {
    if (token.text === ']') {
      this.steps.push(arrayStep('index', `${BLANK}[${open.inside}]`, this.pending.pop()!.token.at));
      return false;
    }
    open.inside += token.text === ',' ? ', ' : ':';
    if (/:[^,]*:[^,]*:/.test(open.inside!))
      throw this.error(token, 'a slice is start:stop:step, with at most two colons');
    return true;
  }

  private pushInfix(token: Token, op: Op, precedence: Precedence): void {
    const groupsLeft = precedence !== Precedence.Power && precedence !== Precedence.Comparison;
    this.reduceAbove(groupsLeft ? precedence - 1 : precedence);
    const previous = this.pending.at(-1);
    if (precedence !== Precedence.Comparison || previous?.precedence !== precedence) {
      const made = op === Op.Array ? arrayStep('@', `${BLANK} @ ${BLANK}`, token.at) : step('fold', op, 2, token.at);
      this.pending.push({ precedence, token, step: made });
      return;
    }
    const first = previous.step!;
    if (first.kind === 'range' || !((ascends(first.op) && ascends(op)) || (descends(first.op) && descends(op)))) {
      throw this.error(token, 'comparisons can be chained only as a <= b <= c or a >= b >= c');
    }
    previous.step = step('range', first.op, 3, first.at, op);
  }

  private openCall(callee: Token): void {
    const token = this.tokens[this.next++];
    const names = new Set([...MATH_FUNCTIONS.keys(), ...ARRAY_FUNCTIONS.keys()]);
    const known = names.has(callee.text);
    if (known && token.text !== '(') throw this.unexpected(token, `"(" after "${callee.text}"`);
    if (!known) {
      const hint =
        token.text === '('
          ? `the functions are ${[...names].sort().join(', ')}`
          : `a variable or a number from outside goes in as \${${callee.text}}`;
      throw this.error(callee, `"${callee.text}" is unknown: ${hint}`);
    }
    this.pending.push({ precedence: Precedence.Opening, token, callee, inside: '' });
  }

  private closeCall(callee: Token, inside: string): void {
    const op = MATH_FUNCTIONS.get(callee.text);
    const operands = blanksIn(inside);
    const namesAxis = inside.includes('=');
    if (op === undefined || (ARRAY_FUNCTIONS.has(callee.text) && (operands === 1 || namesAxis))) {
      this.steps.push(arrayStep('call', `${callee.text}(${inside})`, callee.at));
      return;
    }
    if (namesAxis) throw this.error(callee, `${callee.text} takes no axis`);
    const arity = isUnary(op) ? 1 : 2;
    if (operands !== arity && !OF_ANY_COUNT.includes(op)) {
      throw this.error(
        callee,
        `${callee.text} takes ${arity === 1 ? 'one argument' : 'two arguments'}, not ${operands}`,
      );
    }
    if (op === Op.Hypot && operands === 1) this.steps.push(step('unary', Op.Abs, 1, callee.at));
    else this.steps.push(step(arity === 1 ? 'unary' : 'fold', op, operands, callee.at));
  }

  private reduceAbove(precedence: Precedence): void {
    const { pending, steps } = this;
    while (pending.length > 0 && pending[pending.length - 1].precedence > precedence) steps.push(pending.pop()!.step!);
  }

  private unexpected(token: Token, expected: string): Error {
    return this.error(token, `expected ${expected}, found ${token.kind === 'end' ? 'the end' : quoted(token.text)}`);
  }

  private error(token: Token, cause: string): Error {
    return formulaError(this.strings, token.at, cause);
  }
}
