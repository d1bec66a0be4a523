// Just enough of WebAssembly's binary format for one function over pairs of f64.

/** Instructions. Those of an expression leave its value on the stack, so expressions nest as they are written. */
export type Code = readonly number[];

const I32 = 0x7f;
const V128 = 0x7b;
const END = 0x0b;
const VECTOR_PREFIX = 0xfd;

/** LEB128 of a number that is not negative. A signed one must leave the top bit of its last seven clear. */
function leb(value: number, limit = 0x80): Code {
  return value < limit ? [value] : [(value & 0x7f) | 0x80, ...leb(value >>> 7, limit)];
}

const scalar =
  (opcode: number) =>
  (...operands: Code[]): Code => [...operands.flat(), opcode];
const vector =
  (opcode: number) =>
  (...operands: Code[]): Code => [...operands.flat(), VECTOR_PREFIX, ...leb(opcode)];
/** No alignment is promised, which costs nothing. */
const at = (offset: number): Code => [0, ...leb(offset)];

export const i32 = {
  constant: (value: number): Code => [0x41, ...leb(value, 0x40)],
  load: (address: Code, offset: number): Code => [...address, 0x28, ...at(offset)],
  greater: scalar(0x4a),
  add: scalar(0x6a),
  subtract: scalar(0x6b),
  shiftLeft: scalar(0x74),
};

export const f64 = {
  load: (address: Code, offset: number): Code => [...address, 0x2b, ...at(offset)],
  store: (address: Code, offset: number, value: Code): Code => [...address, ...value, 0x39, ...at(offset)],
  add: scalar(0xa0),
  multiply: scalar(0xa2),
};

export const v128 = {
  load: (address: Code, offset: number): Code => [...vector(0x00)(address), ...at(offset)],
  store: (address: Code, offset: number, value: Code): Code => [...vector(0x0b)(address, value), ...at(offset)],
  and: vector(0x4e),
  or: vector(0x50),
  /** The bits of the first where the third has ones, else those of the second. */
  select: vector(0x52),
};

export const i32x4 = { splat: vector(0x11), greater: vector(0x3b), min: vector(0xb6), max: vector(0xb8) };
export const i64x2 = { shiftLeft: vector(0xcb), shiftRight: vector(0xcd), add: vector(0xce) };

export const f64x2 = {
  /** From two places in memory. */
  gather: (first: Code, firstOffset: number, second: Code, secondOffset: number): Code => [
    ...vector(0x57)(second, [...vector(0x5d)(first), ...at(firstOffset)]),
    ...at(secondOffset),
    1,
  ],
  lane: (pair: Code, lane: number): Code => [...vector(0x21)(pair), lane],
  equal: vector(0x47),
  less: vector(0x49),
  negate: vector(0xed),
  sqrt: vector(0xef),
  add: vector(0xf0),
  subtract: vector(0xf1),
  multiply: vector(0xf2),
  divide: vector(0xf3),
  /** These two return their first operand if either is NaN. */
  min: vector(0xf6),
  max: vector(0xf7),
};

/** The body of a function whose parameters are integers and which returns nothing. */
export class Assembler {
  private readonly code: number[] = [];
  private readonly locals: number[] = [];

  constructor(private readonly parameters: number) {}

  parameter(index: number): Code {
    return [0x20, ...leb(index)];
  }

  /** Computes a pair here, and returns what reads it. */
  pair(value: Code): Code {
    return this.local(V128, value);
  }

  integer(value: Code): Code {
    return this.local(I32, value);
  }

  /** `local` is what `parameter`, `pair` or `integer` returned. */
  assign(local: Code, value: Code): void {
    this.code.push(...value, 0x21, ...local.slice(1));
  }

  emit(statement: Code): void {
    this.code.push(...statement);
  }

  /** Runs `body` at least once, and again while the condition that it returns holds. */
  repeat(body: () => Code): void {
    this.emit([0x03, 0x40]);
    this.emit([...body(), 0x0d, 0, END]);
  }

  /** A module that imports `env.memory` and exports the function as `run`. */
  module(): Uint8Array<ArrayBuffer> {
    const sized = (bytes: Code) => [...leb(bytes.length), ...bytes];
    const name = (text: string) => sized(Array.from(text, (letter) => letter.charCodeAt(0)));
    const section = (id: number, onlyEntry: Code) => [id, ...sized([1, ...onlyEntry])];
    const locals = [...leb(this.locals.length), ...this.locals.flatMap((type) => [1, type])];
    return Uint8Array.from([
      ...[0x00, 0x61, 0x73, 0x6d, 1, 0, 0, 0],
      ...section(1, [0x60, ...sized(new Array<number>(this.parameters).fill(I32)), 0]),
      ...section(2, [...name('env'), ...name('memory'), 2, 0, 0]),
      ...section(3, [0]),
      ...section(7, [...name('run'), 0, 0]),
      ...section(10, sized([...locals, ...this.code, END])),
    ]);
  }

  private local(type: number, value: Code): Code {
    const local = this.parameter(this.parameters + this.locals.push(type) - 1);
    this.assign(local, value);
    return local;
  }
}
