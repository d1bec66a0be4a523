import { Graph } from '../../../model/graph/graph.js';
import { grouped, LIMITS } from '../../limits.js';
import { Fault, type Place, type Source } from '../source.js';
import type { Entity } from './entity.js';
import type { Loop, Reducer } from './loops.js';
import type { TupleSet } from './sets.js';
import { showMember, toAtom, toNumber, type Atom, type Value } from './values.js';

export type Step = (machine: Machine) => void;

/** An expression in postfix order. Jumps are relative, so a stretch of steps may be copied. */
export class Code {
  readonly steps: Step[] = [];
  /** For each step, where in the source it comes from. */
  readonly offsets: number[] = [];

  constructor(readonly source: Source) {}
}

/** Code of one step, which counts as written at this place. */
export function codeOfStep({ source, offset }: Place, step: Step): Code {
  return { source, steps: [step], offsets: [offset] };
}

export interface Context {
  /** The values of the dummy indices. */
  readonly locals: Atom[];
  /** Whether a variable stands for itself, or for its present value. */
  readonly symbolic: boolean;
  /** The entity that is being computed, and its member. */
  readonly owner?: Entity;
  readonly subscripts?: readonly Atom[];
}

/** What it costs to put a member into a table, in steps. */
const STEPS_A_MEMBER = 20;
const STEPS_BETWEEN_CHECKS = 1 << 16;

interface Frame {
  readonly code: Code;
  readonly context: Context;
  readonly onReturn?: () => void;
  next: number;
}

/**
 * Runs expressions. Values, loops and calls live on stacks of its own, so neither a deep expression nor a long chain
 * of definitions can overflow JavaScript's.
 */
export class Machine {
  graph = new Graph();
  readonly stack: Value[] = [];
  readonly loops: Loop[] = [];
  readonly reducers: Reducer[] = [];
  readonly warnings = new Set<string>();
  /** The state of the random functions. */
  seed = 123456789;
  /** The steps taken so far. */
  work = 0;
  /** GNU MathProg differs from AMPL in `mod`, in what a constraint's name stands for, and in how it prints. */
  isMathProg = false;
  /** Whether a variable stands for its starting value, whatever a solve has made of it. */
  wantsStarts = false;
  frame!: Frame;
  private readonly frames: Frame[] = [];
  private depth = 0;

  /** A step may run other code to its end, but only to a small depth: `call` has no such limit. */
  run(code: Code, context: Context): Value {
    const { frames, frame: caller } = this;
    const base = frames.length;
    if (++this.depth > LIMITS.commandNesting)
      throw new Fault(
        `suffixes or columns depend on one another to a depth beyond the limit of ${LIMITS.commandNesting}`,
      );
    this.call(code, context);
    try {
      while (frames.length > base) {
        const frame = (this.frame = frames[frames.length - 1]);
        if (++this.work % STEPS_BETWEEN_CHECKS === 0) this.spend(0);
        if (frame.next < frame.code.steps.length) frame.code.steps[frame.next++](this);
        else {
          frames.pop();
          frame.onReturn?.();
        }
      }
    } catch (error) {
      if (error instanceof Fault) this.report(error);
      throw error;
    }
    this.depth--;
    this.frame = caller;
    return this.pop();
  }

  /** Drops what an error has left half done, so that a script can go on. */
  recover(): void {
    for (const owner of new Set(this.frames.map(({ context }) => context.owner))) owner?.forgetUnfinished();
    this.frames.length = this.stack.length = this.loops.length = this.reducers.length = this.depth = 0;
  }

  /** Runs `code` before the present step's successor. Of two calls in one step, the later runs first. */
  call(code: Code, context: Context, onReturn?: () => void): void {
    if (this.frames.length > LIMITS.recursion) {
      throw new Fault(`definitions depend on one another to a depth beyond the limit of ${grouped(LIMITS.recursion)}`);
    }
    this.frames.push({ code, context, onReturn, next: 0 });
  }

  /** Where the present step is written, if one is running. */
  get place(): Place | undefined {
    const frame = this.frames.at(-1);
    return frame && { source: frame.code.source, offset: frame.code.offsets[Math.max(0, frame.next - 1)] };
  }

  jump(distance: number): void {
    this.frame.next += distance;
  }

  /** Counts members about to be listed or assigned, so that no model takes for ever or fills the memory. */
  spend(members: number): void {
    this.work += members * STEPS_A_MEMBER;
    this.foresee(0);
    if (this.graph.operands.length > LIMITS.operations) {
      throw new Fault(`the model expands to more operations than the limit of ${grouped(LIMITS.operations)}`);
    }
  }

  /** Refuses at once what is sure to take too many steps. */
  foresee(steps: number): void {
    if (this.work + steps > LIMITS.steps) {
      throw new Fault(`expanding the model takes more steps than the limit of ${grouped(LIMITS.steps)}`);
    }
  }

  push(value: Value): void {
    this.stack.push(value);
  }

  get top(): Value {
    return this.stack[this.stack.length - 1];
  }

  pop(): Value {
    return this.stack.pop() as Value;
  }

  popNumber(): number {
    return toNumber(this.pop());
  }

  /** The parser has checked that a set is there. */
  popSet(): TupleSet {
    return this.pop() as TupleSet;
  }

  popTuple(length: number): Atom[] {
    const tuple = new Array<Atom>(length);
    for (let k = length - 1; k >= 0; k--) tuple[k] = toAtom(this.pop());
    return tuple;
  }

  private report(fault: Fault): never {
    const { code, context, next } = this.frame;
    const { owner, subscripts } = context;
    const within = owner && subscripts?.length ? ` (in ${showMember(owner.name, subscripts)})` : '';
    return code.source.fail(code.offsets[Math.max(0, next - 1)], fault.message + within, fault);
  }
}
