import type { Names } from '../names.js';
import type { Product } from '../quadratic-program.js';
import { keywordAt } from './keywords.js';
import type { Tokens } from './tokens.js';

/** Where the terms of an expression go. */
export interface Terms {
  linear(column: number, coefficient: number): void;
  product(product: Product): void;
}

const INFINITY = /^inf(inity)?$/i;
const COLON = /[ \t]*:/y;

export const isInfinity = (tokens: Tokens): boolean => tokens.kind === 'name' && INFINITY.test(tokens.text);
export const isLabel = (tokens: Tokens): boolean => tokens.kind === 'name' && tokens.isFollowedBy(COLON);

/** The product of a run of signs, or 0 without any. */
export function takeSigns(tokens: Tokens): number {
  let sign = 0;
  for (; tokens.text === '+' || tokens.text === '-'; tokens.next()) sign = (sign || 1) * (tokens.text === '-' ? -1 : 1);
  return sign;
}

/** Reads sums of terms. A variable comes into being where it is first named. */
export class Expressions {
  constructor(
    private readonly tokens: Tokens,
    private readonly columns: Names,
  ) {}

  takeColumn(): number {
    const { tokens, columns } = this;
    if (isInfinity(tokens)) tokens.fail('a coefficient cannot be infinite');
    if (tokens.kind !== 'name' || isLabel(tokens)) tokens.expected('a variable');
    const column = columns.find(tokens.text) ?? columns.add(tokens.text);
    tokens.next();
    return column;
  }

  /** Gives the sum of the constant terms, and whether there were others. It may be empty. */
  read(terms: Terms, isObjective: boolean): { constant: number; hasVariables: boolean } {
    const { tokens } = this;
    let constant = 0;
    let hasVariables = false;
    for (let isFirst = true; ; isFirst = false) {
      const sign = takeSigns(tokens);
      if (sign === 0 && !(isFirst && (tokens.kind === 'number' || tokens.text === '[' || this.isVariable()))) break;
      const hasNumber = tokens.kind === 'number';
      const coefficient = (sign || 1) * (hasNumber ? this.takeCoefficient() : 1);
      const isProduct = hasNumber && tokens.accept('*');
      if (tokens.text === '[') this.readProducts(terms, coefficient, isObjective);
      else if (isProduct || (hasNumber ? this.isVariable() : !isInfinity(tokens) || isObjective)) {
        terms.linear(this.takeColumn(), coefficient);
        if (tokens.text === '^' || tokens.text === '*') tokens.fail('a quadratic term belongs within [ and ]');
      } else {
        constant += hasNumber ? coefficient : (tokens.next(), coefficient * Infinity);
        continue;
      }
      hasVariables = true;
    }
    return { constant, hasVariables };
  }

  private isVariable(): boolean {
    const { tokens } = this;
    return tokens.kind === 'name' && !isLabel(tokens) && !keywordAt(tokens);
  }

  private takeCoefficient(): number {
    const { line } = this.tokens;
    const value = this.tokens.takeNumber();
    return Number.isFinite(value) ? value : this.tokens.fail('a coefficient cannot be infinite', line);
  }

  /** [ 2 x ^ 2 - 3 x * y ], which in an objective is followed by / 2. */
  private readProducts(terms: Terms, factor: number, isObjective: boolean): void {
    const { tokens } = this;
    const products: Product[] = [];
    for (tokens.next(); !tokens.accept(']');) {
      const sign = takeSigns(tokens) || (products.length === 0 ? 1 : tokens.expected('"+", "-" or "]"'));
      const hasNumber = tokens.kind === 'number';
      const coefficient = sign * (hasNumber ? this.takeCoefficient() : 1);
      if (hasNumber) tokens.accept('*');
      const a = this.takeColumn();
      let b = a;
      if (tokens.accept('*')) b = this.takeColumn();
      else if (!tokens.accept('^')) tokens.expected('"^ 2" or "* variable", as each term within [ ] is quadratic');
      else this.takeTwo('the only power is 2');
      products.push({ first: Math.max(a, b), second: Math.min(a, b), coefficient });
    }
    const isHalved = tokens.accept('/');
    if (isHalved) this.takeTwo('quadratic terms can only be divided by 2');
    // Programs disagree on whether it is understood.
    else if (isObjective) tokens.expected('"/ 2" after the quadratic terms of the objective');
    for (const { first, second, coefficient } of products)
      terms.product({ first, second, coefficient: (isHalved ? 0.5 : 1) * factor * coefficient });
  }

  private takeTwo(cause: string): void {
    const { line } = this.tokens;
    if (this.tokens.takeNumber() !== 2) this.tokens.fail(cause, line);
  }
}
