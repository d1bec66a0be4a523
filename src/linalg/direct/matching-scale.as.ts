/**
 * The scaling that a maximum-product matching gives (Olschowka and Neumaier, 1996; made symmetric as in Duff and Pralet,
 * 2005): no entry passes 1, and a whole permutation of entries reaches it. Scaling by norms cannot promise the latter,
 * and so may leave a regular matrix looking singular. Shortest augmenting paths on costs -log|entry|.
 */
import { SymmetricMatrix } from '../ldl/matrix.as';
import { accumulate, copyOf } from '../ordering/graph.as';
import { MaxQueue } from '../ordering/max-queue.as';

const MIN_VISITS = 1e5;
const VISITS_PER_CHECK = 1e5;
/** The logarithm of the largest factor, which keeps products of scaled entries in range. */
const MAX_LOG_FACTOR = 100.0;

/**
 * Finds factors for the rows and columns of a matrix whose entries are at most 1. True when it turns out that no whole
 * permutation of entries is nonzero, so that the matrix is singular whatever their values. Searches end after `effort`
 * visits for each entry; the factors found so far are still a valid scaling.
 */
export function matchingScale(host: Host, matrix: SymmetricMatrix, factor: Numbers, effort: f64): boolean {
  const mark = host.mark();
  const queue = new MaxQueue(host, matrix.size);
  const matching = new Matching(host, matrix, queue);
  matching.findFactors(factor, effort);
  const isSingular = matching.isDeficient;
  host.discard(matching);
  host.discard(queue);
  host.release(mark);
  return isSingular;
}

class Matching {
  isDeficient: boolean = false;
  /** Both triangles by rows, without zeros, and with the diagonal first. */
  private readonly start: Ints;
  private readonly column: Ints;
  private readonly cost: Numbers;
  private readonly rowDual: Numbers;
  private readonly columnDual: Numbers;
  private readonly rowOf: Ints;
  private readonly columnOf: Ints;
  private readonly distance: Numbers;
  private readonly cameFrom: Ints;
  private readonly reachedBy: Ints;
  private readonly settled: Ints;
  /** Columns from which no path leads to a free one. */
  private readonly isDead: Ints;
  private visits: f64 = 0;

  constructor(
    private readonly host: Host,
    private readonly matrix: SymmetricMatrix,
    private readonly queue: MaxQueue,
  ) {
    const size = matrix.size;
    this.start = host.ints(size + 1);
    this.column = host.ints(2 * matrix.column.length + size);
    this.cost = host.numbers(2 * matrix.column.length + size);
    this.rowDual = host.numbers(size);
    this.columnDual = host.numbers(size);
    this.rowOf = host.ints(size).fill(-1);
    this.columnOf = host.ints(size).fill(-1);
    this.distance = host.numbers(size);
    this.cameFrom = host.ints(size);
    this.reachedBy = host.ints(size).fill(-1);
    this.settled = host.ints(size);
    this.isDead = host.ints(size);
  }

  findFactors(factor: Numbers, effort: f64): void {
    const size = this.matrix.size;
    const columnDual = this.columnDual;
    this.gatherCosts();
    this.matchCheapest();
    const allowed = MIN_VISITS + effort * this.start[size];
    for (
      let root = 0, checked: f64 = 0;
      root < size && this.visits < allowed && !(this.isDeficient && this.visits > MIN_VISITS);
      root++
    ) {
      if (this.columnOf[root] < 0) this.augment(root);
      if (this.visits < checked + VISITS_PER_CHECK) continue;
      checked = this.visits;
      this.host.check();
    }
    // Searches skipped the dead columns, so their duals may be too high.
    for (let i = 0; i < size; i++) {
      for (let k = this.start[i]; k < this.start[i + 1]; k++) {
        const j = this.column[k];
        if (this.isDead[j]) columnDual[j] = Math.min(columnDual[j], this.cost[k] - this.rowDual[i]);
      }
    }
    for (let i = 0; i < size; i++) {
      factor[i] = this.host.exp(
        Math.max(-MAX_LOG_FACTOR, Math.min(MAX_LOG_FACTOR, (this.rowDual[i] + columnDual[i]) / 2)),
      );
    }
  }

  private gatherCosts(): void {
    const matrix = this.matrix;
    for (let i = 0; i < matrix.size; i++) {
      if (matrix.diagonal[i] !== 0) this.start[i + 1]++;
      for (let k = matrix.rowStart[i]; k < matrix.rowStart[i + 1]; k++) {
        if (matrix.values[k] === 0) continue;
        this.start[i + 1]++;
        this.start[matrix.column[k] + 1]++;
      }
    }
    accumulate(this.start);
    const next = copyOf(this.host, this.start);
    for (let i = 0; i < matrix.size; i++) {
      if (matrix.diagonal[i] !== 0) this.put(next[i]++, i, -this.host.log(Math.abs(matrix.diagonal[i])));
      for (let k = matrix.rowStart[i]; k < matrix.rowStart[i + 1]; k++) {
        if (matrix.values[k] === 0) continue;
        const j = matrix.column[k];
        const cost = -this.host.log(Math.abs(matrix.values[k]));
        this.put(next[i]++, j, cost);
        this.put(next[j]++, i, cost);
      }
    }
  }

  private put(slot: i32, column: i32, cost: f64): void {
    this.column[slot] = column;
    this.cost[slot] = cost;
  }

  private matchCheapest(): void {
    for (let i = 0; i < this.matrix.size; i++) {
      let least = Infinity;
      for (let k = this.start[i]; k < this.start[i + 1]; k++) if (this.cost[k] < least) least = this.cost[k];
      if (least < Infinity) this.rowDual[i] = least;
      for (let k = this.start[i]; k < this.start[i + 1] && this.columnOf[i] < 0; k++) {
        if (this.cost[k] > least || this.rowOf[this.column[k]] >= 0) continue;
        this.columnOf[i] = this.column[k];
        this.rowOf[this.column[k]] = i;
      }
    }
  }

  /** Dijkstra's search from a free row to the nearest free column. */
  private augment(root: i32): void {
    const queue = this.queue;
    const distance = this.distance;
    let count = 0;
    let free = -1;
    let length = Infinity;
    for (let i = root, reach: f64 = 0; ;) {
      this.visits += this.start[i + 1] - this.start[i];
      for (let k = this.start[i]; k < this.start[i + 1]; k++) {
        const j = this.column[k];
        const slack = this.cost[k] - this.rowDual[i] - this.columnDual[j];
        const through = slack > 0 ? reach + slack : reach;
        const isNew = this.reachedBy[j] !== root;
        if (this.isDead[j] || through >= length || (!isNew && through >= distance[j])) continue;
        // Rounding may seem to shorten the path to a settled column, and following it would close a cycle.
        if (!isNew && this.rowOf[j] >= 0 && !queue.has(j)) continue;
        if (this.rowOf[j] < 0) {
          free = j;
          length = through;
        } else if (isNew) queue.push(j, -through);
        else queue.raise(j, distance[j] - through);
        this.reachedBy[j] = root;
        distance[j] = through;
        this.cameFrom[j] = i;
      }
      if (queue.size === 0) break;
      const nearest = queue.pop();
      reach = distance[nearest];
      if (reach >= length) break;
      this.settled[count++] = nearest;
      i = this.rowOf[nearest];
    }
    queue.clear();
    for (let p = 0; p < count; p++) {
      const j = this.settled[p];
      if (free < 0) this.isDead[j] = 1;
      else {
        this.columnDual[j] -= length - distance[j];
        this.rowDual[this.rowOf[j]] += length - distance[j];
      }
    }
    if (free >= 0) this.rowDual[root] += length;
    else this.isDeficient = true;
    for (let j = free; j >= 0;) {
      const i = this.cameFrom[j];
      const released = this.columnOf[i];
      this.rowOf[j] = i;
      this.columnOf[i] = j;
      j = released;
    }
  }
}
