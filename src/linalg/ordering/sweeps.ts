import type { SparsePattern } from '../sparse.js';

const UNSEEN = -1;
const LEFT_OUT = -2;
const ON_BORDER = 2;
/** A hub has more neighbours than both this, and this many times the mean. */
const HUB_DEGREE = 32;
const HUB_RATIO = 8;

/** Breadth-first searches of a symmetric matrix's graph. Hubs are left out: they would put all nodes in a few levels. */
export class Sweeps {
  /** The nodes that the last search reached, in their order, and their levels. */
  readonly queue: Int32Array;
  readonly level: Int32Array;

  private readonly start: Int32Array;
  private readonly adjacent: Int32Array;
  /** The levels before a search. */
  private readonly blank: Int32Array;

  /**
   * The rows of the blocks, one after another, are those of the lower triangle. Each row of `stars` joins its last column
   * to its others.
   */
  constructor(blocks: readonly SparsePattern[], stars: SparsePattern, size: number) {
    const start = new Int32Array(size + 2);
    blocks.reduce((first, block) => countEdges(block, first, start), 0);
    countStars(stars, start);
    this.blank = new Int32Array(size).fill(UNSEEN);
    const entries = blocks.reduce((total, { column }) => total + column.length, stars.column.length);
    accumulate(start, Math.max(HUB_DEGREE, (HUB_RATIO * 2 * entries) / size), this.blank);
    this.adjacent = new Int32Array(start[size + 1]);
    blocks.reduce((first, block) => placeEdges(block, first, start, this.adjacent), 0);
    placeStars(stars, start, this.adjacent);
    this.start = start;
    this.queue = new Int32Array(size);
    this.level = new Int32Array(size);
  }

  /** The first node from `node` on that is no hub, or -1. */
  ordinaryFrom(node: number): number {
    return this.blank.indexOf(UNSEEN, node);
  }

  /** Returns the number of nodes reached. */
  search(root: number): number {
    this.level.set(this.blank);
    return search(this.start, this.adjacent, root, this.queue, this.level, this.queue.length);
  }

  /** Whether `root` reaches so many nodes through a stretch of the last search's queue. */
  reachesWithin(root: number, count: number, from: number, to: number): boolean {
    const { level, queue } = this;
    level.fill(LEFT_OUT);
    for (let p = from; p < to; p++) level[queue[p]] = UNSEEN;
    return search(this.start, this.adjacent, root, queue, level, count) >= count;
  }

  /** Whether two regions that grow at the same pace get so many edges between them, of which no two share a node. */
  hasBorder(first: number, second: number, edges: number): boolean {
    if (first === second) return false;
    const { queue, level } = this;
    level.set(this.blank);
    level[(queue[0] = first)] = 0;
    level[(queue[queue.length - 1] = second)] = 1;
    return growRegions(this.start, this.adjacent, queue, level, edges) >= edges;
  }
}

/** Counts each node's edges two places late, and returns the row after the block. So does `placeEdges`. */
function countEdges({ rows, rowStart, column }: SparsePattern, first: number, start: Int32Array): number {
  const after = first + rows;
  for (let i = 0; i < rows; i++) {
    for (let k = rowStart[i], end = rowStart[i + 1]; k < end; k++) start[column[k] + 2]++;
    start[first + i + 2] += rowStart[i + 1] - rowStart[i];
  }
  return after;
}

function countStars({ rows, rowStart, column }: SparsePattern, start: Int32Array): void {
  for (let i = 0; i < rows; i++) {
    for (let k = rowStart[i], last = rowStart[i + 1] - 1; k < last; k++) {
      start[column[k] + 2]++;
      start[column[last] + 2]++;
    }
  }
}

function placeStars({ rows, rowStart, column }: SparsePattern, start: Int32Array, out: Int32Array): void {
  for (let i = 0; i < rows; i++) {
    for (let k = rowStart[i], last = rowStart[i + 1] - 1; k < last; k++) {
      out[start[column[k] + 1]++] = column[last];
      out[start[column[last] + 1]++] = column[k];
    }
  }
}

function accumulate(start: Int32Array, hubDegree: number, blank: Int32Array): void {
  for (let i = 2; i < start.length; i++) {
    blank[i - 2] = start[i] > hubDegree ? LEFT_OUT : UNSEEN;
    start[i] += start[i - 1];
  }
}

function placeEdges(
  { rows, rowStart, column }: SparsePattern,
  first: number,
  start: Int32Array,
  out: Int32Array,
): number {
  const after = first + rows;
  for (let i = 0; i < rows; i++) {
    for (let k = rowStart[i], end = rowStart[i + 1]; k < end; k++) {
      out[start[column[k] + 1]++] = first + i;
      out[start[first + i + 1]++] = column[k];
    }
  }
  return after;
}

function search(
  start: Int32Array,
  adjacent: Int32Array,
  root: number,
  queue: Int32Array,
  level: Int32Array,
  enough: number,
): number {
  let end = 1;
  level[(queue[0] = root)] = 0;
  for (let head = 0; head < end && end < enough; head++) {
    const node = queue[head];
    const next = level[node] + 1;
    for (let k = start[node], stop = start[node + 1]; k < stop; k++) {
      if (level[adjacent[k]] === UNSEEN) level[(queue[end++] = adjacent[k])] = next;
    }
  }
  return end;
}

/** Region 0 queues from the front and region 1 from the back. A node's region gains ON_BORDER once an edge of it counts. */
function growRegions(
  start: Int32Array,
  adjacent: Int32Array,
  queue: Int32Array,
  region: Int32Array,
  enough: number,
): number {
  const last = queue.length - 1;
  const heads = Int32Array.of(0, 0);
  const ends = Int32Array.of(1, 1);
  let border = 0;
  // Once one region is done, every edge of the border has been seen from its side.
  for (let own = 0; heads[own] < ends[own] && border < enough; own = ends[1] < ends[0] ? 1 : 0) {
    const first = own * last;
    const step = 1 - 2 * own;
    const node = queue[first + step * heads[own]++];
    for (let k = start[node], stop = start[node + 1]; k < stop; k++) {
      const other = adjacent[k];
      if (region[other] === UNSEEN) {
        region[other] = own;
        queue[first + step * ends[own]++] = other;
      } else if (region[other] === 1 - own && region[node] === own) {
        region[other] += ON_BORDER;
        region[node] += ON_BORDER;
        border++;
      }
    }
  }
  return border;
}
