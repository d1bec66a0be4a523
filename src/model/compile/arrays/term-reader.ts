import { termsStart, type Gather } from '../../graph/arrays.js';
import type { Graph } from '../../graph/graph.js';
import { Op } from '../../graph/operations.js';
import { DATUM, INPUT, token } from '../../shapes/tokens.as.js';
import { isUniform, offsetsAt, shifted, termCounts, type FixedElements, type Items, type Read, type Scales } from './items.js';
import type { Leaves } from './leaves.js';

/** Terms of one shape, with a list for each input and for each datum. The first datum is the scale. */
export interface TermColumns {
  readonly tokens: number[];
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
    const term: TermColumns = { tokens: [], rows, inputs: [], data: [scales] };
    const { tokens, inputs, data } = term;
    const ones: Scales = { numbers: new Float64Array(rows.length).fill(1), factors: [] };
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
      if (found.is === 'fixed') tokens.push(token(DATUM, data.push(this.fixed.times(ones, found.read)) - 1));
      else if (op === Op.Array) {
        const counts = termCounts(graph.shaped.get(node) as Gather, index);
        if (!isUniform(counts)) return counts;
        if (counts[0] === 0) tokens.push(token(DATUM, data.push({ ...ones, numbers: new Float64Array(rows.length) }) - 1));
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
        index: shifted(bases[w], starts ? 0 : inner[k], starts?.map((start) => inner[start + k])),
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
