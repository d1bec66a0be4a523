import type { Node } from '../graph/graph.js';
import { IntList } from '../lists.js';
import type { Batch } from '../shapes/batch.js';
import { differentiate, type Shape } from '../shapes/shape.js';
import { Coefficients, NO_FACTOR } from './coefficients.js';
import { Field } from './portable/shape-table.as.js';
import { Group, Variation } from './portable/term-sorter.as.js';

export interface Terms extends Batch {
  readonly data: Coefficients;
}

/** What `TermSorter` makes of a chunk. */
export interface SortedChunk {
  readonly groups: Int32Array;
  readonly shapes: Int32Array;
  readonly rows: Int32Array;
  readonly inputs: Int32Array;
  readonly data: Float64Array;
  readonly factors: Int32Array;
  readonly varies: Int32Array;
}

/** The terms of one shape in one chunk. */
interface Piece {
  readonly count: number;
  /** Just one entry when they all add to the same row. */
  readonly rows: Int32Array;
  readonly varying: readonly number[];
  /** All the data of the first term, and then the varying data of the others. */
  readonly data: Float64Array;
}

interface Collected {
  readonly shape: Shape;
  readonly inputs: IntList;
  readonly pieces: Piece[];
  /** Its numbers are filled in last. */
  readonly data: Coefficients;
  count: number;
}

/** Joins the groups of successive chunks into a batch for each shape. */
export class Grouper {
  private readonly shapes = new Map<number, Shape>();
  private readonly open = new Map<number, Collected>();

  constructor(private readonly nodeOf: (factor: number) => Node) {}

  add(chunk: SortedChunk): void {
    for (let group = 0; group < chunk.groups.length; group += Group.End) this.addGroup(chunk, group);
  }

  /** The batches of the terms added since the last call. */
  takeBatches(): Terms[] {
    const batches = Array.from(this.open.values(), pack);
    this.open.clear();
    return batches;
  }

  private addGroup({ groups, shapes, rows, inputs, data, factors, varies }: SortedChunk, group: number): void {
    const collected = this.collectedOf(groups[group + Group.Shape], shapes);
    const { shape } = collected;
    const count = groups[group + Group.Terms];
    const firstRow = groups[group + Group.Rows];
    const firstInput = groups[group + Group.Inputs];
    const first = groups[group + Group.Data];
    const varying: number[] = [];
    for (let d = 0; d < shape.data; d++) if (varies[first + d] !== Variation.None) varying.push(d);
    const own = data.slice(first, first + shape.data + (count - 1) * varying.length);
    if (varies[first] === Variation.WithParameters) {
      for (let k = 0; k < own.length; k++) {
        if (factors[first + k] === NO_FACTOR) continue;
        collected.data.addMultiple(collected.count * shape.data + k, own[k], this.nodeOf(factors[first + k]));
        own[k] = 0;
      }
    }
    const rowCount = rows[firstRow] === rows[firstRow + count - 1] ? 1 : count;
    collected.pieces.push({ count, rows: rows.slice(firstRow, firstRow + rowCount), varying, data: own });
    collected.inputs.append(inputs.subarray(firstInput, firstInput + count * shape.inputs));
    collected.count += count;
  }

  private collectedOf(at: number, records: Int32Array): Collected {
    let collected = this.open.get(at);
    if (collected) return collected;
    let shape = this.shapes.get(at);
    if (!shape) {
      const tokens = records.slice(at + Field.Tokens, at + Field.Tokens + records[at + Field.TokenCount]);
      this.shapes.set(at, (shape = differentiate(tokens, records[at + Field.Inputs], records[at + Field.Data])));
    }
    collected = { shape, inputs: new IntList(), pieces: [], data: new Coefficients(), count: 0 };
    this.open.set(at, collected);
    return collected;
  }
}

/** What all the terms have in common is not stored for each. */
function pack({ shape, inputs, pieces, data, count }: Collected): Terms {
  const common = pieces[0].data.slice(0, shape.data);
  const varying: number[] = [];
  for (let d = 0; d < shape.data; d++) {
    const differs = (piece: Piece, k: number) => piece.varying.includes(d) || (k > 0 && piece.data[d] !== common[d]);
    if (pieces.some(differs)) varying.push(d);
  }
  const numbers = (data.numbers.items = new Float64Array((data.numbers.length = count * varying.length)));
  const oneRow = pieces[0].rows[0] === pieces.at(-1)!.rows.at(-1);
  const rows = oneRow ? pieces[0].rows : new Int32Array(count);
  let t = 0;
  for (const piece of pieces) {
    writeData(piece, shape.data, varying, numbers.subarray(t * varying.length, (t + piece.count) * varying.length));
    if (piece.rows.length > 1) rows.set(piece.rows, t);
    else if (!oneRow) rows.fill(piece.rows[0], t, t + piece.count);
    t += piece.count;
  }
  return { shape, count, inputs: inputs.view(), rows, varying, common, data };
}

function writeData(piece: Piece, width: number, varying: readonly number[], out: Float64Array): void {
  const { data, count } = piece;
  varying.forEach((d, column) => (out[column] = data[d]));
  if (piece.varying.length === varying.length) return out.set(data.subarray(width), varying.length);
  for (let t = 1; t < count; t *= 2) out.copyWithin(t * varying.length, 0, t * varying.length);
  piece.varying.forEach((d, own) => {
    const column = varying.indexOf(d);
    for (let t = 1; t < count; t++)
      out[t * varying.length + column] = data[width + (t - 1) * piece.varying.length + own];
  });
}
