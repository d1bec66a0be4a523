/**
 * The multifrontal method with delayed pivots. Duff and Reid (1983). Each front is assembled where its columns of L
 * will stay, so that only its contribution is copied.
 */
import { FRONT_AT, LABELS_AT, RECORD, SIZE, TAKEN, TILE } from '../../../kernels/cpu/dense/layout.as';
import { frontFlops } from '../ordering/graph.as';
import { Front, PANEL } from './front.as';
import { SymmetricMatrix } from './matrix.as';
import { BlockDiagonal } from './pivots.as';
import { AssemblyTree, plannedFlops } from './tree.as';
import { plannedRoom, Room, Workspace } from './workspace.as';

/** The work of one `advance`, in flops: a few milliseconds. */
const SLICE_FLOPS = 1e7;
/** What a front costs beside its arithmetic, in flops. */
const FRONT_OVERHEAD = 1000.0;
/**
 * In a nearly singular matrix, delayed pivots gather from front to front until one is dense. So after this many delays
 * a front passes on only this many pivots more than its border has rows.
 */
const FREE_DELAYS = 5000;
const MOST_SURPLUS = 32;
/** Delays are dear once a dense front of all that wait would cost as much as the plan, and at least this many flops. */
const AFFORDABLE_FLOPS = 3e5;
/** They swamp the factorization at this many times that. */
const SWAMPING = 30.0;
/** A front with many pivots to choose from takes the good ones first, which keeps rounding errors small. */
const CHOOSY_THRESHOLD = 1e-3;
/** The threshold of last resort. A lower one would let rounding errors pass for pivots. */
const LEAST_THRESHOLD = 1e-10;

export class Multifrontal {
  readonly blocks: BlockDiagonal;
  /** How many times a pivot was passed on to a parent. */
  delays: i32 = 0;
  starts: i32 = 0;
  /** The flops of all the fronts so far, at the sizes that delays gave them. */
  flops: f64 = 0;
  /** The vector between the two halves of a solve, in the order of the pivots. */
  readonly byPivot: Numbers;
  private readonly room: Room;
  /** The workspace comes last in memory, after this mark, so that it can be replaced. */
  private readonly mark: f64;
  private space: Workspace;
  private readonly front: Front;
  private threshold: f64 = 0;
  private isFrugal: boolean = false;
  private readonly affordable: f64;
  /** The fronts whose contributions are on the stack. */
  private readonly waiting: Ints;
  private waitingCount: i32 = 0;
  private current: i32 = 0;
  private isAssembled: boolean = false;
  private pivotCount: i32 = 0;
  private usedLabels: i32 = 0;
  private usedStack: i32 = 0;
  private usedFactor: i32 = 0;

  constructor(
    private readonly host: Host,
    private readonly tree: AssemblyTree,
    private readonly matrix: SymmetricMatrix,
  ) {
    this.waiting = host.ints(tree.childCount.length);
    this.blocks = new BlockDiagonal(host, matrix.size);
    this.byPivot = host.numbers(matrix.size);
    const triedIn = host.ints(matrix.size);
    const room = plannedRoom(host, tree);
    this.room = room;
    this.affordable = Math.max(AFFORDABLE_FLOPS, plannedFlops(tree));
    this.mark = host.mark();
    const space = new Workspace(host, tree, room);
    this.space = space;
    this.front = new Front(space, triedIn);
  }

  get isComplete(): boolean {
    return this.current === this.tree.childCount.length;
  }

  get isSwamped(): boolean {
    return this.owed(0) > SWAMPING * this.affordable;
  }

  /**
   * Begins to factor the matrix's present values, with no entry of L above 1 / threshold. A frugal factorization turns
   * to the threshold of last resort wherever delays would be dear.
   */
  start(threshold: f64, isFrugal: boolean): void {
    this.isFrugal = isFrugal;
    this.threshold = threshold;
    this.current = this.waitingCount = this.pivotCount = this.delays = 0;
    this.usedLabels = this.usedStack = this.usedFactor = 0;
    this.isAssembled = false;
    this.starts++;
    this.blocks.reset();
  }

  /** Does a slice of the work, short enough for a time limit to hold. */
  advance(): void {
    for (let work: f64 = 0; work < SLICE_FLOPS && !this.isComplete;) {
      if (!this.isAssembled && !this.assemble()) continue;
      const front = this.front;
      const before = front.taken;
      front.eliminatePanel();
      const flops = frontFlops(front.size - before, front.taken - before);
      this.flops += flops;
      work += FRONT_OVERHEAD + flops + <f64>front.size * front.size;
      if (front.isDone) this.finishFront();
    }
    this.blocks.extend(this.space.numbers, this.pivotCount);
  }

  /** x = inverse(L D L') x */
  solve(x: Numbers): void {
    this.forward(x);
    this.backward(x);
  }

  /** `byPivot` = inverse(L D) b. Destroys b. */
  forward(b: Numbers): void {
    this.space.kernels.forward(0, this.current, b, this.byPivot, this.space.scratch);
    this.blocks.solve(this.byPivot);
  }

  /** x = inverse(L') `byPivot` */
  backward(x: Numbers): void {
    this.space.kernels.backward(0, this.current, x, this.byPivot, this.pivotCount, this.space.scratch);
  }

  /** Clears the columns of L under the zero pivots, so that a solve gives their unknowns 0. */
  clearUnderZeros(): void {
    const indices = this.space.indices;
    for (let record = 0, pivot = 0; record < RECORD * this.current; record += RECORD) {
      const size = indices[record + SIZE];
      for (let k = 0; k < indices[record + TAKEN]; k++) {
        if (this.blocks.inverseSize(pivot++) > 0) continue;
        for (let i = k + 1; i < size; i++) this.space.numbers[indices[record + FRONT_AT] + k * size + i] = 0;
      }
    }
  }

  /** A front's rows are its children's delayed pivots, its own, and its border. False when it had to make room. */
  private assemble(): boolean {
    const tree = this.tree;
    const space = this.space;
    const front = this.front;
    const current = this.current;
    const numbers = space.numbers;
    const indices = space.indices;
    const kernels = space.kernels;
    const firstChild = this.waitingCount - tree.childCount[current];
    let delayed = 0;
    for (let c = firstChild; c < this.waitingCount; c++) delayed += this.delayedBy(this.waiting[c]);
    const first = tree.pivotStart[current];
    const own = tree.pivotStart[current + 1] - first;
    const borderFrom = tree.borderStart[current];
    const borderTo = tree.borderStart[current + 1];
    const size = delayed + own + borderTo - borderFrom;
    if (!this.ensureRoom(size, this.usedStack)) return false;

    const at = (front.at = space.factor + this.usedFactor);
    const labels = (front.labels = space.labels + this.usedLabels);
    front.size = size;
    front.summed = delayed + own;
    front.taken = 0;
    front.open(front.summed > PANEL ? Math.max(CHOOSY_THRESHOLD, this.threshold) : this.threshold);
    front.pivots = 2 * this.pivotCount;
    kernels.clear(at, size);

    const corner = at + delayed * (size + 1);
    const order = tree.order;
    const border = tree.border;
    const entries = tree.entries;
    const values = this.matrix.values;
    const diagonal = this.matrix.diagonal;
    for (let k = 0; k < own; k++) {
      indices[labels + delayed + k] = order[first + k];
      numbers[corner + k * (size + 1)] = diagonal[order[first + k]];
    }
    for (let k = borderFrom, next = labels + delayed + own; k < borderTo; k++) indices[next++] = border[k];
    for (let k = tree.entryStart[current], end = tree.entryStart[current + 1]; k < end; k += 3) {
      numbers[corner + entries[k + 2] * size + entries[k + 1]] = values[entries[k]];
    }
    for (let placed = 0; this.waitingCount > firstChild;) {
      placed += this.addChild(this.waiting[--this.waitingCount], placed, delayed);
    }
    return (this.isAssembled = true);
  }

  /** Pops a contribution into the front. Its delayed pivots, whose number it returns, go to the rows from `placed`. */
  private addChild(child: i32, placed: i32, delayed: i32): i32 {
    const space = this.space;
    const tree = this.tree;
    const at = this.front.at;
    const size = this.front.size;
    const labels = this.front.labels;
    const indices = space.indices;
    const kernels = space.kernels;
    const record = RECORD * child;
    const count = indices[record + SIZE] - indices[record + TAKEN];
    const passedOn = this.delayedBy(child);
    const rows = space.rowInParent + tree.borderStart[child];
    this.usedStack -= packedLength(count);
    const packed = space.stack + this.usedStack;
    if (passedOn === 0) {
      kernels.extendAdd(at + delayed * (size + 1), size, packed, count, rows);
      return 0;
    }
    for (let i = 0; i < passedOn; i++) {
      indices[space.map + i] = placed + i;
      indices[labels + placed + i] = indices[indices[record + LABELS_AT] + indices[record + TAKEN] + i];
    }
    for (let i = passedOn; i < count; i++) indices[space.map + i] = delayed + indices[rows + i - passedOn];
    kernels.extendAdd(at, size, packed, count, space.map);
    return passedOn;
  }

  private delayedBy(child: i32): i32 {
    const indices = this.space.indices;
    const borderStart = this.tree.borderStart;
    const record = RECORD * child;
    return indices[record + SIZE] - indices[record + TAKEN] - (borderStart[child + 1] - borderStart[child]);
  }

  private ownPivots(): i32 {
    return this.tree.pivotStart[this.current + 1] - this.tree.pivotStart[this.current];
  }

  /** The flops of a dense front of all the pivots that are overdue, and of `more`. */
  private owed(more: i32): f64 {
    const overdue = this.tree.pivotStart[this.current] - this.pivotCount + more;
    return frontFlops(overdue, overdue);
  }

  private finishFront(): void {
    const front = this.front;
    const space = this.space;
    const indices = space.indices;
    const kernels = space.kernels;
    const at = front.at;
    const size = front.size;
    const summed = front.summed;
    const keep = size - summed + MOST_SURPLUS;
    if (front.taken < summed && front.threshold > this.threshold) {
      front.open(this.threshold);
      return;
    }
    // A root has no parent to delay to. Only underflow or overflow leaves it columns.
    if (summed === size && front.taken < size) front.discardUpTo(size);
    else if (front.taken < summed) {
      const isOverfull = this.delays > FREE_DELAYS && summed - front.taken > keep;
      const isDear = this.isFrugal && this.owed(this.ownPivots() - front.taken) > this.affordable;
      if ((isOverfull || isDear) && front.threshold > LEAST_THRESHOLD) {
        front.open(LEAST_THRESHOLD);
        return;
      }
      // What fails even that is all but zero outside the border, so more columns than it has rows are dependent.
      if (isOverfull) front.discardUpTo(summed - keep);
    }
    const taken = front.taken;
    if (taken < size) {
      const top = this.usedStack + packedLength(size - taken);
      if (!this.ensureRoom(size, top)) return;
      kernels.pack(at, size, taken, space.stack + this.usedStack);
      this.usedStack = top;
      this.waiting[this.waitingCount++] = this.current;
    }
    const record = RECORD * this.current++;
    indices[record + FRONT_AT] = at;
    indices[record + LABELS_AT] = front.labels;
    indices[record + SIZE] = size;
    indices[record + TAKEN] = taken;
    this.usedFactor += size * taken;
    this.usedLabels += size;
    this.pivotCount += taken;
    this.delays += summed - taken;
    this.isAssembled = false;
  }

  /** When delayed pivots have outgrown the workspace, starts again in a larger one and returns false. */
  private ensureRoom(frontSize: f64, stack: f64): boolean {
    const room = this.room;
    const labels = this.usedLabels + frontSize;
    const factor = this.usedFactor + frontSize * (frontSize + TILE);
    if (frontSize <= room.frontSize && labels <= room.labels && stack <= room.stack && factor <= room.factor)
      return true;
    room.cover(frontSize, labels, stack, factor);
    this.host.release(this.mark);
    this.front.space = this.space = new Workspace(this.host, this.tree, room);
    this.start(this.threshold, this.isFrugal);
    return false;
  }
}

function packedLength(size: i32): i32 {
  return (size * (size + 1)) >> 1;
}
