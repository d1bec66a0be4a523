import { asBound, relaxBounds } from '../quadratic-program.js';
import { someNames } from '../text.js';
import { isInfinity, takeSigns, type Expressions } from './expressions.js';
import type { Relation, Tokens } from './tokens.js';

/** A number, or an infinity, that ends its line or stands before the name of the next row. */
const LONE_NUMBER = /[-+\s]*(?:inf(?:inity)?|[\d.]+(?:e[+-]?\d+)?)[ \t]*(?:\\.*)?(?:\n|$|[^\s:]+[ \t]*:)/iy;

/** The bounds of the variables, and which of them are not continuous. */
export class Bounds {
  private readonly lower = new Map<number, number>();
  private readonly upper = new Map<number, number>();
  readonly integers = new Set<number>();
  readonly binaries = new Set<number>();
  readonly semicontinuous = new Set<number>();

  constructor(
    private readonly tokens: Tokens,
    private readonly expressions: Expressions,
  ) {}

  /** Whether more than a right-hand side follows. */
  hasTermsAhead(): boolean {
    return !this.tokens.look(LONE_NUMBER);
  }

  takeBound(): number {
    const { tokens } = this;
    const sign = takeSigns(tokens) || 1;
    if (!isInfinity(tokens)) return asBound(sign * tokens.takeNumber());
    tokens.next();
    return sign * Infinity;
  }

  /** x <= u, l <= x, l <= x <= u, x = v or x free, and the same with ">=". */
  read(): void {
    const { tokens } = this;
    const { line } = tokens;
    const relation = (what: string) => {
      const found = tokens.relation ?? tokens.expected(what);
      tokens.next();
      return found;
    };
    const hasLeft = tokens.kind !== 'name' || isInfinity(tokens);
    const left = hasLeft ? this.takeBound() : 0;
    const first = hasLeft ? relation('"<=", ">=" or "="') : undefined;
    const column = this.expressions.takeColumn();
    const set = (relation: Relation, value: number, isMirrored: boolean) => {
      if (relation === '=' || (relation === '>=') !== isMirrored) this.lower.set(column, value);
      if (relation === '=' || (relation === '<=') !== isMirrored) this.upper.set(column, value);
    };
    if (first) set(first, left, true);
    if (!first && tokens.text.toLowerCase() === 'free') {
      tokens.next();
      this.lower.set(column, -Infinity);
      this.upper.set(column, Infinity);
    } else if (!first || tokens.relation) {
      const second = relation('"<=", ">=", "=" or "free"');
      if (first && (first !== second || first === '=')) tokens.fail('a range has "<=" twice or ">=" twice', line);
      set(second, this.takeBound(), false);
    }
  }

  finish(names: readonly string[], warnings: string[]): { lower: Float64Array; upper: Float64Array } {
    const lower = new Float64Array(names.length);
    const upper = new Float64Array(names.length).fill(Infinity);
    for (const [j, value] of this.lower) lower[j] = value;
    for (const [j, value] of this.upper) upper[j] = value;
    for (const j of this.binaries) [lower[j], upper[j]] = [Math.max(lower[j], 0), Math.min(upper[j], 1)];
    const negative = [...this.upper.keys()].filter((j) => upper[j] < 0 && !this.lower.has(j));
    if (negative.length > 0) {
      const shown = someNames(negative.map((j) => names[j]));
      warnings.push(`a negative upper bound leaves the lower bound at 0, unless that is given too: ${shown}`);
    }
    const integer = new Set([...this.integers, ...this.binaries]);
    return relaxBounds({ lower, upper }, { integer, semicontinuous: this.semicontinuous }, names, warnings);
  }
}
