import { quoted } from '../quote.js';
import { grouped, LIMITS } from './limits.js';

/** Names, numbered in the order of their first appearance. */
export class Names {
  readonly list: string[] = [];
  private readonly indices = new Map<string, number>();

  constructor(
    private readonly kind: 'row' | 'column',
    private readonly reader: { fail(cause: string): never },
  ) {}

  find(name: string): number | undefined {
    return this.indices.get(name);
  }

  index(name: string): number {
    const section = `${this.kind.toUpperCase()}S`;
    return this.indices.get(name) ?? this.reader.fail(`there is no ${this.kind} ${quoted(name)} in ${section}`);
  }

  add(name: string): number {
    if (this.list.length === LIMITS.dimension) {
      this.reader.fail(`there are more ${this.kind}s than the limit of ${grouped(LIMITS.dimension)}`);
    }
    this.indices.set(name, this.list.length);
    return this.list.push(name) - 1;
  }
}
