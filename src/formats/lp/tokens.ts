import { InputError } from '../../errors.js';
import { quoted } from '../../quote.js';
import { parseDecimal } from '../text.js';
import { Tokenizer } from '../tokenizer.js';

const [NEWLINE, BLANK, BACKSLASH, LAST_ASCII] = ['\n', ' ', '\\', '\x7f'].map((character) => character.charCodeAt(0));
const NUMBER = /(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?/y;
/** Gurobi's names may hold subscripts in brackets, and CPLEX's many signs, but none begins with a digit or a point. */
const NAME = /[\p{L}_!"#$%&(),;?@`'{}|~](?:[\p{L}\p{N}\p{M}_!"#$%&()/,.;?@`'{}|~]+|\[[^\s[\]^*]*\])*/uy;
const SYMBOL = /<->|->|[<>=]=|=[<>]|::?|[^]/uy;
const RELATIONS = new Map(
  Object.entries({
    '<': '<=',
    '<=': '<=',
    '=<': '<=',
    '>': '>=',
    '>=': '>=',
    '=>': '>=',
    '=': '=',
    '==': '=',
  } as const),
);
const PROGRESS_LINES = 1 << 16;

export type Relation = '<=' | '>=' | '=';

/** The tokens of an LP file, one at a time. */
export class Tokens extends Tokenizer<'name' | 'number' | 'symbol'> {
  line = 1;
  isFirstOnLine = true;

  constructor(
    input: string,
    private readonly onProgress?: (fraction: number) => void,
  ) {
    super(input);
    this.next();
  }

  /** Whether the text stops within a line. */
  get isUnfinished(): boolean {
    return this.input.slice(this.input.lastIndexOf('\n') + 1).trim() !== '';
  }

  get relation(): Relation | undefined {
    return this.kind === 'symbol' ? RELATIONS.get(this.text) : undefined;
  }

  next(): void {
    this.isFirstOnLine = this.end === 0;
    this.skipBlanks();
    this.text = '';
    this.kind = 'end';
    if (this.start < this.input.length && !this.match(NUMBER, 'number') && !this.match(NAME, 'name'))
      this.match(SYMBOL, 'symbol');
  }

  accept(symbol: string): boolean {
    if (this.text !== symbol) return false;
    this.next();
    return true;
  }

  /** What the sticky pattern finds from the present token's start on. */
  look(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = this.start;
    return pattern.exec(this.input);
  }

  /** Whether the sticky pattern fits right after the present token. */
  isFollowedBy(pattern: RegExp): boolean {
    pattern.lastIndex = this.end;
    return pattern.test(this.input);
  }

  /** Goes past so many characters of the present line. */
  skip(length: number): void {
    this.end = this.start + length;
    this.next();
  }

  takeName(what: string): string {
    if (this.kind !== 'name') this.expected(what);
    const { text } = this;
    this.next();
    return text;
  }

  takeNumber(): number {
    if (this.kind !== 'number') this.expected('a number');
    if (this.isFollowedBy(/[.,]\d/y) || (this.text.includes('.') && this.isFollowedBy(/[dD][+-]?\d+\s/y)))
      this.fail(`${quoted(this.look(/\S+/y)![0])} is not a number: write one as 1.5 or 1.5e+3`);
    const value = parseDecimal(this.text);
    this.next();
    return value;
  }

  expected(what: string): never {
    return this.fail(`expected ${what}, but ${this.kind === 'end' ? 'the file ends' : `found ${quoted(this.text)}`}`);
  }

  fail(cause: string, line = this.line): never {
    throw new InputError(`line ${line}: ${cause}`, { line });
  }

  /** A backslash begins a comment to the end of the line. */
  private skipBlanks(): void {
    const { input } = this;
    let at = this.end;
    while (at < input.length) {
      const code = input.charCodeAt(at);
      if (code === NEWLINE) {
        this.isFirstOnLine = true;
        if (++this.line % PROGRESS_LINES === 0) this.onProgress?.(at / input.length);
      } else if (code === BACKSLASH) {
        at = (input.indexOf('\n', at) + 1 || input.length + 1) - 1;
        continue;
      } else if (code > BLANK && (code <= LAST_ASCII || !/\s/.test(input[at]))) break;
      at++;
    }
    this.start = this.end = at;
  }
}
