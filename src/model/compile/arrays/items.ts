// Many terms at once: each list here has one entry for each of them. Lists are shared, so none is ever changed.
import { offsetAt, termsStart, type Gather } from '../../graph/arrays.js';
import type { Graph, Node } from '../../graph/graph.js';
import { Op } from '../../graph/operations.js';
import { NodeValues } from '../../graph/values.js';
import { addAt, type Coefficients } from '../coefficients.js';

/** At most so many items are handled at once. Their lists then stay in the cache. */
export const CHUNK = 8192;
const ZEROS = new Int32Array(CHUNK);

export const zeros = (count: number): Int32Array => ZEROS.subarray(0, count);

/** Some elements of a node. */
export interface Read {
  readonly node: Node;
  readonly index: Int32Array;
}

/** Numbers, times or over elements that follow parameters. */
export interface Scales {
  readonly numbers: Float64Array;
  readonly factors: readonly (Read & { readonly divides: boolean })[];
}

/** To each of `rows` goes its scale times its element of the read, or the product of those of two. */
export interface Items {
  readonly rows: Int32Array;
  readonly scales: Scales;
  readonly reads: readonly Read[];
}

export const constant = (number: number, count = 1): Scales => ({
  numbers: new Float64Array(count).fill(number),
  factors: [],
});

export function picked<List extends Int32Array | Float64Array>(list: List, places: Int32Array): List {
  const out = new (list.constructor as new (length: number) => List)(places.length);
  if (list.length === 1) return out.fill(list[0]) as List;
  for (let t = 0; t < out.length; t++) out[t] = list[places[t]];
  return out;
}

export function shifted(index: Int32Array, shift: number): Int32Array {
  if (shift === 0) return index;
  const out = new Int32Array(index.length);
  for (let t = 0; t < out.length; t++) out[t] = index[t] + shift;
  return out;
}

export function isUniform(list: Int32Array | Float64Array, value = list[0]): boolean {
  for (let t = 0; t < list.length; t++) if (list[t] !== value) return false;
  return true;
}

/** The items at some places, which may repeat. */
export function itemsAt({ rows, scales, reads }: Items, places: Int32Array): Items {
  const part = <R extends Read>(read: R): R => ({ ...read, index: picked(read.index, places) });
  return {
    rows: picked(rows, places),
    scales: { numbers: picked(scales.numbers, places), factors: scales.factors.map(part) },
    reads: reads.map(part),
  };
}

/** The items of each key. */
export function partition(items: Items, keys: Int32Array): Items[] {
  const classes = new Map<number, number[]>();
  keys.forEach((key, t) => classes.get(key)?.push(t) ?? classes.set(key, [t]));
  return Array.from(classes.values(), (places) => itemsAt(items, Int32Array.from(places)));
}

/** `offsetAt` of each element. Most follow the one before along the last table, and need no division. */
export function offsetsAt(tables: readonly Int32Array[], index: Int32Array, shift = 0): Int32Array {
  const out = new Int32Array(index.length);
  const last = tables.at(-1);
  if (!last) return out.fill(shift);
  const { length } = last;
  for (let t = 0, first = -length, base = 0; t < out.length; t++) {
    const element = index[t];
    if (element < first || element >= first + length) {
      first = element - (element % length);
      base = shift + offsetAt(tables, first) - last[0];
    }
    out[t] = base + last[element - first];
  }
  return out;
}

export function termCounts(gather: Gather, index: Int32Array): Int32Array {
  if (!gather.sparse) return new Int32Array(index.length).fill(gather.terms);
  return index.map((element) => termsStart(gather, element, 1) - termsStart(gather, element, 0));
}

/** Multiplies or divides numbers by elements, in place. */
function applyFactor(numbers: Float64Array, values: Float64Array, index: Int32Array, divides: boolean): void {
  if (divides) for (let t = 0; t < numbers.length; t++) numbers[t] /= values[index[t]];
  else for (let t = 0; t < numbers.length; t++) numbers[t] *= values[index[t]];
}

function resolved({ numbers, factors }: Scales, values: NodeValues): Float64Array {
  const out = numbers.slice();
  for (const { node, index, divides } of factors) applyFactor(out, values.all(node), index, divides);
  return out;
}

/** Adds each scale to the number at its position, which must be there by now. */
export function addScales(list: Coefficients, positions: Int32Array, scales: Scales): void {
  if (scales.factors.length === 0) addAt(list.numbers.items, positions, scales.numbers);
  else list.sources.push({ positions, numbers: (values) => resolved(scales, values) });
}

/** The elements of a graph that depend on no variable. */
export class FixedElements {
  private readonly values: NodeValues;
  /** For each node so far, whether it has a parameter in it. */
  private readonly follows: boolean[] = [];

  constructor(private readonly graph: Graph) {
    this.values = new NodeValues(graph, [], []);
  }

  times({ numbers, factors }: Scales, read: Read, divides = false): Scales {
    const values = this.numbersOf(read.node);
    if (!values) return { numbers, factors: [...factors, { ...read, divides }] };
    const product = numbers.slice();
    applyFactor(product, values, read.index, divides);
    return { numbers: product, factors };
  }

  /** Nothing if they follow parameters. */
  numbersOf(node: Node): Float64Array | undefined {
    return this.followsParameters(node) ? undefined : this.values.all(node);
  }

  private followsParameters(root: Node): boolean {
    const { graph, follows } = this;
    const operands = graph.operands.items;
    for (let node = follows.length; node <= root; node++) {
      const op: Op = graph.op[node];
      let any = op === Op.Parameter || (op === Op.Array && graph.shaped.get(node)!.kind === 'parameters');
      if (op > Op.Parameter)
        for (let k = graph.start[node]; k < graph.start[node + 1]; k++)
          any ||= operands[k] >= 0 && follows[operands[k]];
      follows.push(any);
    }
    return follows[root];
  }
}
