import type { Node } from '../graph/graph.js';
import type { NodeValues } from '../graph/values.js';
import { FloatList } from '../lists.js';
import { NO_FACTOR } from './portable/expressions.as.js';

export { NO_FACTOR };

/** What an array that follows parameters adds: a number at each position that is not negative. */
export interface Source {
  readonly positions: Int32Array;
  numbers(values: NodeValues): Float64Array;
}

export function addAt(out: Float64Array, positions: Int32Array, numbers: Float64Array): void {
  for (let t = 0; t < positions.length; t++) if (positions[t] >= 0) out[positions[t]] += numbers[t];
}

/** A list of numbers, some of which depend on parameters. */
export class Coefficients {
  readonly numbers = new FloatList();
  /** Triples: a position, a scale, and the fixed node whose scaled value is added there. */
  readonly dependents = new FloatList();
  readonly sources: Source[] = [];

  get changeable(): boolean {
    return this.dependents.length > 0 || this.sources.length > 0;
  }

  push(scale: number, factor: Node): void {
    this.numbers.push(factor === NO_FACTOR ? scale : 0);
    if (factor !== NO_FACTOR) this.addMultiple(this.numbers.length - 1, scale, factor);
  }

  /** Adds a multiple of a fixed node to the number at a position, which may be yet to come. */
  addMultiple(position: number, scale: number, factor: Node): void {
    this.dependents.push(position);
    this.dependents.push(scale);
    this.dependents.push(factor);
  }

  /** The numbers for these parameters. When no parameter matters the array is shared, and may be longer. */
  resolve(values: NodeValues): Float64Array {
    if (!this.changeable) return this.numbers.items;
    const resolved = this.numbers.items.slice(0, this.numbers.length);
    const { items, length } = this.dependents;
    for (let k = 0; k < length; k += 3) resolved[items[k]] += items[k + 1] * values.of(items[k + 2]);
    for (const { positions, numbers } of this.sources) addAt(resolved, positions, numbers(values));
    return resolved;
  }
}
