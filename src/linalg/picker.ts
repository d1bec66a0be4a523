import { portable } from './arena.js';
import { gather, scatter } from './select.js';
import * as code from './sparse.as.js';

const passes = portable(code);

/** A block copy beats a loop from about this many entries on. */
const LEAST_MEAN_RUN = 64;

/** `gather` and `scatter` for one list of indices. A list that leaves out only a few is copied in blocks. */
export class Picker {
  /** Where each run of consecutive indices begins in the list, and then the list's length. */
  private readonly runs?: number[];

  constructor(private readonly indices: Int32Array) {
    const most = Math.floor(indices.length / LEAST_MEAN_RUN);
    if (most === 0) return;
    const starts = new Int32Array(most + 1);
    const runs = passes(indices.length).findRuns(starts, indices.length, indices, starts.length);
    if (runs <= most) this.runs = [...starts.subarray(0, runs), indices.length];
  }

  /** out[k] = from[indices[k]] */
  gather(from: Float64Array, out: Float64Array = new Float64Array(this.indices.length)): Float64Array {
    const { indices, runs } = this;
    if (!runs) return gather(from, indices, out);
    for (let r = 1; r < runs.length; r++)
      out.set(from.subarray(indices[runs[r - 1]], indices[runs[r] - 1] + 1), runs[r - 1]);
    return out;
  }

  /** out[indices[k]] = from[k] */
  scatter(from: Float64Array, out: Float64Array): Float64Array {
    const { indices, runs } = this;
    if (!runs) return scatter(from, indices, out);
    for (let r = 1; r < runs.length; r++) out.set(from.subarray(runs[r - 1], runs[r]), indices[runs[r - 1]]);
    return out;
  }
}
