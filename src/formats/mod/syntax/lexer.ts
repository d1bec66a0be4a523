import { quoted } from '../../../quote.js';
import { parseDecimal } from '../../text.js';
import { Tokenizer } from '../../tokenizer.js';
import { at, type OpenFile, type Part, type Place, type Source } from '../source.js';

export type TokenKind = 'name' | 'number' | 'string' | 'symbol' | 'end';

const NUMBER = /(?:\d+(?:\.(?!\.)\d*)?|\.\d+)(?:[eEdD][+-]?\d+)?/y;
const NAME = /s\.t\.|[\p{L}_][\p{L}\p{N}\p{M}_]*/uy;
const SYMBOL = /<==>|==>|<==|:=|\.\.|\*\*|<=|>=|==|!=|<>|<<|>>|&&|\|\||[^]/uy;
/** In data a word needs no quotes, and is a number if it reads as one. */
const DATA_WORD = /[\p{L}\p{N}\p{M}_.+-]+/uy;
const DATA_SYMBOL = /:=|[^]/uy;
/** A file's name or an option's value needs no quotes either. */
const BARE_WORD = /[^\s;,#'"{}]+/y;
/** What follows the word `include` where that is no name or label: a string, or a word with an extension or a folder. */
const INCLUDED = /[ \t]+(?:(["'])(.+?)\1|((?=[^\s;,#'"(){}[\]]*(?:\.\p{L}|[/\\][\p{L}_.]))[^\s;,#'"(){}[\]*]{3,}))/uy;
const CLOSING = new Map(Object.entries({ '(': ')', '[': ']', '{': '}' }));
const OTHER_BLANK = /\s/;
const BLANK = 32;
const LAST_ASCII = 127;

/**
 * The tokens of AMPL text, one at a time. Models and data split into tokens differently. The tokens of an included
 * file take the place of `include FILE`, wherever that stands.
 */
export class Lexer extends Tokenizer<TokenKind> {
  number = 0;
  offset = 0;
  /** Where the token before this one ends. */
  private previousEnd = 0;
  /** The part whose text is the `input`. */
  private part: Part;
  private inData: boolean;
  /** By the offset of the word `include`, so that looking ahead opens no file twice. */
  private readonly included = new Map<number, Part>();

  constructor(
    readonly source: Source,
    private readonly open?: (name: string, namedBy: OpenFile) => OpenFile,
    mode: 'data' | 'model' = 'model',
  ) {
    const part = source.partAt(0);
    super(part.file.text);
    this.part = part;
    this.inData = mode === 'data';
    this.next();
  }

  /** The file that holds the present token. */
  get file(): OpenFile {
    return this.part.file;
  }

  get startsLine(): boolean {
    return this.input.slice(this.input.lastIndexOf('\n', this.start) + 1, this.start).trim() === '';
  }

  get place(): Place {
    return { source: this.source, offset: this.offset };
  }

  /** Reads the present token, and those after it, as data or as a model. */
  setMode(mode: 'data' | 'model'): void {
    this.inData = mode === 'data';
    this.rewind(this.offset);
  }

  rewind(offset: number): void {
    this.moveTo(offset);
    this.next();
  }

  next(): void {
    this.previousEnd = this.part.base + this.end;
    do this.readToken();
    while (this.leavesPart());
  }

  /** Skips the rest of an included file. False if the present file is none. */
  leaveFile(): boolean {
    if (this.part.resumeAt === undefined) return false;
    this.rewind(this.part.resumeAt);
    return true;
  }

  /** The text from `offset` up to the present token, on one line. */
  textFrom(offset: number): string {
    const { file, base } = this.source.partAt(offset);
    return file.text.slice(offset - base, this.previousEnd - base).replace(/\s+/g, ' ');
  }

  /** A string, or else all up to the next blank or delimiter, as in ../data/a-1.dat. */
  takeWord(what: string): string {
    if (this.kind !== 'string' && !this.match(BARE_WORD, 'name')) this.expected(what);
    const { text } = this;
    this.next();
    return text;
  }

  /** Whether the token is this word or symbol. */
  is(text: string): boolean {
    return this.text === text && this.kind !== 'string';
  }

  /** The token if it is a word or a symbol, to look up in a table. */
  get word(): string {
    return this.kind === 'string' ? '' : this.text;
  }

  accept(text: string): boolean {
    if (!this.is(text)) return false;
    this.next();
    return true;
  }

  expect(text: string): void {
    if (!this.accept(text)) this.expected(`"${text}"`);
  }

  takeName(what = 'a name'): string {
    if (this.kind !== 'name') this.expected(what);
    const { text } = this;
    this.next();
    return text;
  }

  /** The word or symbol after the present token. */
  peek(): string {
    const { offset } = this;
    this.next();
    const { word } = this;
    this.rewind(offset);
    return word;
  }

  /** What `look` finds further on. The present token stays. */
  ahead<T>(look: () => T): T {
    const { offset } = this;
    const found = look();
    this.rewind(offset);
    return found;
  }

  /** Goes past the present token, and if that opens a bracket, past the one that closes it. */
  skipGroup(): void {
    const open = this.word;
    const close = CLOSING.get(open);
    let depth = 0;
    do {
      if (this.kind === 'end') this.expected(`"${close ?? ';'}"`);
      if (close) depth += this.is(open) ? 1 : this.is(close) ? -1 : 0;
      this.next();
    } while (depth > 0);
  }

  /** Goes past the next semicolon. The text up to it need not be AMPL: it may hold paths or a solver's options. */
  skipStatement(): void {
    while (!this.accept(';')) {
      if (this.kind === 'end') this.expected('";"');
      this.next();
    }
  }

  expected(what: string): never {
    return this.fail(`expected ${what}, but ${this.kind === 'end' ? 'the text ends' : `found ${quoted(this.text)}`}`);
  }

  fail(cause: string, offset = this.offset): never {
    return this.source.fail(offset, cause);
  }

  private moveTo(offset: number): void {
    if (offset < this.part.base || offset > this.part.base + this.input.length) {
      this.part = this.source.partAt(offset);
      this.input = this.part.file.text;
    }
    this.end = offset - this.part.base;
  }

  private readToken(): void {
    this.start = this.end = this.skipBlanks(this.end);
    this.offset = this.part.base + this.start;
    const first = this.input[this.start];
    if (first === undefined) {
      this.kind = 'end';
      this.text = '';
    } else if (first === '"' || first === "'") this.readString(first);
    else if (this.inData) this.readDataToken();
    else if (first <= '9' && this.match(NUMBER, 'number')) this.number = parseDecimal(this.text);
    else if (first < 'A' || !this.match(NAME, 'name')) this.match(SYMBOL, 'symbol');
  }

  /** Moves into or out of an included file, if the token calls for that. */
  private leavesPart(): boolean {
    const target = this.kind === 'end' ? this.part.resumeAt : this.is('include') ? this.include()?.base : undefined;
    if (target !== undefined) this.moveTo(target);
    return target !== undefined;
  }

  private include(): Part | undefined {
    const { offset, open } = this;
    INCLUDED.lastIndex = this.end;
    const match = INCLUDED.exec(this.input);
    if (!match || !open) return undefined;
    if (!this.included.has(offset)) {
      const resumeAt = this.part.base + INCLUDED.lastIndex;
      const file = at(this.place, () => open(match[2] ?? match[3], this.file));
      this.included.set(offset, this.source.include(file, resumeAt));
    }
    return this.included.get(offset);
  }

  private skipBlanks(from: number): number {
    const text = this.input;
    let at = from;
    while (at < text.length) {
      const code = text.charCodeAt(at);
      if (code <= BLANK || (code > LAST_ASCII && OTHER_BLANK.test(text[at]))) at++;
      else if (text[at] === '#') at = text.indexOf('\n', at) + 1 || text.length;
      else if (text[at] === '/' && text[at + 1] === '*') {
        const close = text.indexOf('*/', at + 2);
        if (close < 0) this.fail('this comment is never closed', this.part.base + at);
        at = close + 2;
      } else break;
    }
    return at;
  }

  private readDataToken(): void {
    if (!this.match(DATA_WORD, 'name')) this.match(DATA_SYMBOL, 'symbol');
    else {
      this.number = parseDecimal(this.text);
      if (Number.isNaN(this.number) && /^[+-]?infinity$/i.test(this.text))
        this.number = this.text[0] === '-' ? -Infinity : Infinity;
      if (!Number.isNaN(this.number)) this.kind = 'number';
      else if (this.text.includes('..'))
        this.fail('data cannot hold a range: list the members, or declare the set with ":=" in the model');
    }
  }

  /** A quote within a string is doubled, and a backslash carries the string over a line's end. */
  private readString(quote: string): void {
    const text = this.input;
    let at = this.start + 1;
    for (; text[at] !== quote || text[at + 1] === quote; at += text[at] === quote ? 2 : 1) {
      if (at >= text.length || (text[at] === '\n' && text[at - 1] !== '\\')) this.fail('this string is never closed');
    }
    this.kind = 'string';
    this.text = text
      .slice(this.start + 1, at)
      .replaceAll(quote + quote, quote)
      .replaceAll('\\\n', '');
    this.end = at + 1;
  }
}
