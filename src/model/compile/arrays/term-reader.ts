import { termsStart, type Gather } from '../../graph/arrays.js';
import type { Graph } from '../../graph/graph.js';
import { Op } from '../../graph/operations.js';
import { DATUM, INPUT, token } from '../../shapes/tokens.as.js';
import {
  constant,
  isUniform,
  offsetsAt,
  shifted,
  termCounts,
  type FixedElements,
  type Items,
  type Read,
  type Scales,
} from './items.js';
import type { Leaves } from './leaves.js';

/** Terms of one shape, with a list for each input and for each datum. The first datum is the scale. What is
 * the same in all the terms may be a list of one. */
export interface TermColumns {
  readonly tokens: number[];
  readonly count: number;
  readonly rows: Int32Array;
  readonly inputs: Int32Array[];
  readonly data: Scales[];
}

/** Reads many nonlinear terms at once, as `TermSorter` reads one. */
export class TermReader {
  constructor(
    private readonly graph: Graph,
    private readonly leaves: Leaves,
    private readonly fixed: FixedElements,
  ) {}

  /** If the items turn out not to have one shape, it gives keys to part them by. */
  read({ rows, scales, reads }: Items): TermColumns | Int32Array {
    const { graph } = this;
    const term: TermColumns = {
      tokens: [],
      count: rows.length,
      rows: isUniform(rows) ? rows.slice(0, 1) : rows,
      inputs: [],
      data: [scales.factors.length === 0 && isUniform(scales.numbers) ? constant(scales.numbers[0]) : scales],
    };
    const { tokens, inputs, data } = term;
    const addDatum = (datum: Scales) => tokens.push(token(DATUM, data.push(datum) - 1));
    const pending = productOf(reads).reverse();
    while (pending.length > 0) {
      const next = pending.pop()!;
      if (typeof next === 'number') {
        tokens.push(next);
        continue;
      }
      const found = this.leaves.find(next, rows[0]);
      if (found.is === 'mixed') return found.keys;
      if (found.is === 'input') {
        const input = placeAmong(inputs, found.columns);
        if (typeof input !== 'number') return input;
        tokens.push(token(INPUT, input));
        continue;
      }
      const { node, index } = found.read;
      const op: Op = graph.op[node];
      if (op === Op.Constant) addDatum(constant(graph.valueOf(node)));
      else if (found.is === 'fixed') addDatum(this.fixed.times(constant(1, rows.length), found.read));
      else if (op === Op.Array) {
        const gather = graph.shaped.get(node) as Gather;
        const counts = termCounts(gather, gather.sparse ? index : index.subarray(0, 1));
        if (!isUniform(counts)) return counts;
        if (counts[0] === 0) addDatum(constant(0));
        if (counts[0] > 1) tokens.push(token(Op.Sum, counts[0]));
        pending.push(...this.termsOf(found.read, counts[0]).reverse());
      } else {
        const operands = this.leaves.operandsOf(found.read);
        tokens.push(token(op, op === Op.IntegerPower ? graph.valueOf(operands.pop()!.node) : operands.length));
        pending.push(...operands.reverse());
      }
    }
    return term;
  }

  /** Of a gather, in prefix order. */
  private termsOf({ node, index }: Read, count: number): (Read | number)[] {
    const gather = this.graph.shaped.get(node) as Gather;
    const operands = this.graph.operandsOf(node);
    const bases = gather.walks.map(({ outer }) => offsetsAt(outer, index));
    const starts = gather.sparse && index.map((element) => termsStart(gather, element, 0));
    const kth = (k: number) =>
      gather.walks.map(({ inner }, w) => ({
        node: operands[w],
        index: starts ? starts.map((start, t) => bases[w][t] + inner[start + k]) : shifted(bases[w], inner[k]),
      }));
    return Array.from({ length: count }, (_, k) => productOf(kth(k))).flat();
  }
}

const productOf = (reads: readonly Read[]): (Read | number)[] =>
  reads.length > 1 ? [token(Op.Multiply, 2), ...reads] : [...reads];

/** A term's inputs must be distinct. Gives keys if the new one is an earlier one in only some of the terms. */
function placeAmong(inputs: Int32Array[], columns: Int32Array): number | Int32Array {
  for (const [input, earlier] of inputs.entries()) {
    const same = countSame(earlier, columns);
    if (same === columns.length) return input;
    if (same > 0) return columns.map((column, t) => Number(column === earlier[t]));
  }
  return inputs.push(columns) - 1;
}

function countSame(a: Int32Array, b: Int32Array): number {
  let same = 0;
  for (let t = 0; t < a.length; t++) if (a[t] === b[t]) same++;
  return same;
}
