import { Op, Order } from '../../graph/kinds.as';

/** In place of a factor: the number stands alone. */
export const NO_FACTOR = -1;

/** A graph as portable code reads it. */
export class Expressions {
  constructor(
    readonly op: Bytes,
    readonly order: Bytes,
    readonly start: Ints,
    readonly operands: Ints,
    readonly numbers: Numbers,
    /** For each node, 1 + its place among the intermediates, or 0. Empty when there are none. */
    readonly place: Ints,
    readonly variables: i32,
  ) {}

  isFixed(node: i32): boolean {
    return node >= 0 && this.order[node] === Order.Fixed;
  }

  /** Of a fixed node. */
  isConstant(node: i32): boolean {
    return this.op[node] === Op.Constant;
  }

  valueOf(node: i32): f64 {
    return this.numbers[this.operands[this.start[node]]];
  }

  /** -1 for a node that is none. */
  intermediateOf(node: i32): i32 {
    return this.place.length > 0 ? this.place[node] - 1 : -1;
  }
}

/** A growing list of numbers, three at a time. */
export class Triples {
  items: Numbers;
  length: i32 = 0;

  constructor(private readonly host: Host) {
    this.items = host.numbers(6);
  }

  /** Returns the triple's number. */
  push(a: f64, b: f64, c: f64): i32 {
    const at = 3 * this.length;
    if (at === this.items.length) {
      const larger = this.host.numbers(4.0 * at);
      larger.set(this.items);
      this.items = larger;
    }
    this.items[at] = a;
    this.items[at + 1] = b;
    this.items[at + 2] = c;
    return this.length++;
  }
}
