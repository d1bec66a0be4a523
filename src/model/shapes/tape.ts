import type { Partial } from '../graph/callee.js';
import { Op, OPERATIONS } from '../graph/operations.js';

/** A value on a tape, and the register that holds it. */
export type Register = number;

export const NO_OPERAND = -1;

export interface Instruction {
  readonly op: Op;
  readonly a: Register;
  readonly b: Register;
  readonly c: Register;
  /** Of a call, whose `a` is the callee's id and whose `b` is a literal `Partial`. */
  readonly values?: readonly Register[];
}

/** Above the length of any tape, since the size of a shape is bounded. */
const REGISTER_RANGE = 2 ** 22;
const OP_RANGE = 64;

/**
 * Straight-line code for one term and its derivatives. Equal subexpressions get one register, and products with the
 * literals 0 and 1 vanish, which is what keeps derivatives sparse. The first `leaves` registers are loaded from outside.
 */
export class Tape {
  /** Empty for a leaf or a literal. */
  readonly instructions: (Instruction | undefined)[];
  /** Empty for all but literals. */
  readonly literals: (number | undefined)[];
  readonly zero: Register;
  readonly one: Register;
  private readonly known = new Map<number | string, Register>();
  private readonly knownLiterals = new Map<number, Register>();

  constructor(readonly leaves: number) {
    this.instructions = new Array<undefined>(leaves).fill(undefined);
    this.literals = new Array<undefined>(leaves).fill(undefined);
    this.zero = this.literal(0);
    this.one = this.literal(1);
  }

  literal(value: number): Register {
    let register = this.knownLiterals.get(value);
    if (register === undefined) this.knownLiterals.set(value, (register = this.append(undefined, value)));
    return register;
  }

  apply(op: Op, a: Register, b: Register = NO_OPERAND): Register {
    const left = this.literals[a];
    const right = b === NO_OPERAND ? 0 : this.literals[b];
    if (left !== undefined && right !== undefined) return this.literal(OPERATIONS[op].apply(left, right, 0));
    return this.intern((a * REGISTER_RANGE + b + 1) * OP_RANGE + op, op, a, b, NO_OPERAND);
  }

  select(condition: Register, then: Register, otherwise: Register): Register {
    const decided = this.literals[condition];
    if (decided !== undefined) return decided === 0 ? otherwise : then;
    if (then === otherwise && this.literals[then] !== undefined) return then;
    return this.intern(`${condition} ${then} ${otherwise}`, Op.Select, condition, then, otherwise);
  }

  call(id: Register, values: readonly Register[], partial: Partial): Register {
    return this.intern(`${id}(${values})${partial}`, Op.Call, id, this.literal(partial), NO_OPERAND, values);
  }

  add(a: Register, b: Register): Register {
    if (a === this.zero) return b;
    return b === this.zero ? a : this.apply(Op.Add, Math.min(a, b), Math.max(a, b));
  }

  subtract(a: Register, b: Register): Register {
    return this.apply(Op.Subtract, a, b);
  }

  negate(a: Register): Register {
    const made = this.instructions[a];
    return made?.op === Op.Negate ? made.a : this.apply(Op.Negate, a);
  }

  multiply(a: Register, b: Register): Register {
    if (a === this.zero || b === this.one) return a;
    if (b === this.zero || a === this.one) return b;
    if (this.literals[a] === -1) return this.negate(b);
    if (this.literals[b] === -1) return this.negate(a);
    return this.apply(Op.Multiply, Math.min(a, b), Math.max(a, b));
  }

  /** a to a whole power */
  power(a: Register, exponent: number): Register {
    if (exponent === 0) return this.one;
    return exponent === 1 ? a : this.apply(Op.IntegerPower, a, this.literal(exponent));
  }

  private intern(
    key: number | string,
    op: Op,
    a: Register,
    b: Register,
    c: Register,
    values?: readonly Register[],
  ): Register {
    let register = this.known.get(key);
    if (register === undefined) this.known.set(key, (register = this.append({ op, a, b, c, values }, undefined)));
    return register;
  }

  private append(instruction: Instruction | undefined, literal: number | undefined): Register {
    this.literals.push(literal);
    return this.instructions.push(instruction) - 1;
  }
}
