import { ArrayExpression } from './array-expression.js';
import type { Expression } from './expression.js';
import { Handle, primitiveOf } from './handle.js';
import type { Layout } from './layout.js';
import type { ModelState } from './state.js';

/** An array of variables, parameters or constraints with one name. Objects for its members are made on demand. */
export abstract class Block<Member> extends Handle implements Iterable<Member> {
  /** @internal */
  readonly state: ModelState;
  /** @internal */
  readonly layout: Layout;

  /** @internal */
  constructor(state: ModelState, layout: Layout) {
    super();
    this.state = state;
    this.layout = layout;
  }

  get name(): string {
    return this.layout.name;
  }

  /** The number of members, over all indices. */
  get length(): number {
    return this.layout.length;
  }

  /** The length along each index. */
  get shape(): readonly number[] {
    return Object.freeze(this.layout.dimensions);
  }

  /** One member. Indices count from 0, and a negative one is an error, since it is usually a mistake. */
  at(...indices: number[]): Member {
    return this.member(this.layout.offsetOf(indices));
  }

  *[Symbol.iterator](): Iterator<Member> {
    for (let offset = 0; offset < this.layout.length; offset++) yield this.member(offset);
  }

  /** @internal */
  described(): string {
    return `${this.layout.kind} '${this.name}'`;
  }

  /** @internal */
  protected abstract member(offset: number): Member;
}

/** A block that can stand in a formula. */
export abstract class OperandBlock<Member extends Expression = Expression> extends Block<Member> {
  private expression: ArrayExpression | undefined;

  [Symbol.toPrimitive](hint: string): string {
    return primitiveOf(this, hint);
  }

  /** @internal All its members, as one node. */
  get whole(): Expression<unknown> {
    if (this.layout.dimensions.length === 0) return this.member(0);
    if (this.expression) return this.expression;
    const { state, layout } = this;
    const kind = layout.kind === 'variable' ? 'variables' : 'parameters';
    const node = state.graph.array({ kind, shape: layout.dimensions, first: layout.first });
    state.graph.captions.set(node, [layout.name]);
    return (this.expression = new ArrayExpression(state, node));
  }
}
