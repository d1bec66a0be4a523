/**
 * One thread's way through the fronts of a multifrontal factorization. Each front is assembled where its columns of L
 * will stay, so that only its contribution is copied.
 */
import { FRONT_AT, LABELS_AT, RECORD, SIZE, TAKEN, TILE } from '../../../kernels/cpu/dense/layout.as';
import { frontFlops } from '../ordering/graph.as';
import { Front, PANEL } from './front.as';
import { SymmetricMatrix } from './matrix.as';
import { AssemblyTree, plannedFlops } from './tree.as';
import { Room, Workspace } from './workspace.as';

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

export class Lane {
  /** The next front, and the one to stop at. */
  current: i32 = 0;
  end: i32 = 0;
  /** Where the next pivot goes. A lane that begins later counts from the planned place of its first. */
  pivotCount: i32 = 0;
  /** How many times a pivot was passed on to a parent. */
  delays: i32 = 0;
  /** The flops so far, at the sizes that delays gave the fronts. */
  flops: f64 = 0;
  private flopsAtStart: f64 = 0;
  threshold: f64 = 0;
  isFrugal: boolean = false;
  /** Delayed pivots have outgrown the workspace. `room` now asks for more. */
  isCramped: boolean = false;
  readonly front: Front;
  private readonly affordable: f64;
  /** The fronts whose contributions are on a stack. */
  private readonly waiting: Ints;
  private waitingCount: i32 = 0;
  private isAssembled: boolean = false;
  private usedLabels: i32 = 0;
  private usedStack: i32 = 0;
  private usedFactor: i32 = 0;
  readonly room: Room;

  /** `packedAt` has the address of each front's contribution. */
  constructor(
    host: Host,
    private readonly tree: AssemblyTree,
    private readonly matrix: SymmetricMatrix,
    private readonly packedAt: Ints,
  ) {
    this.waiting = host.ints(tree.childCount.length);
    this.affordable = Math.max(AFFORDABLE_FLOPS, plannedFlops(tree));
    this.front = new Front(host.ints(matrix.size));
    // Made last, it keeps what two threads write on different cache lines.
    this.room = new Room();
  }

  get isSwamped(): boolean {
    return this.owed(0) > SWAMPING * this.affordable;
  }

  /** The flops that delays have added to this factorization, beyond a quarter of the plan. */
  get waste(): f64 {
    return this.flops - this.flopsAtStart - 1.25 * this.affordable;
  }

  get canAdvance(): boolean {
    return this.current < this.end && !this.isCramped;
  }

  start(space: Workspace, from: i32, end: i32, threshold: f64, isFrugal: boolean): void {
    this.front.space = space;
    this.front.scratch = this.room.scratchAt;
    this.flopsAtStart = this.flops;
    this.current = from;
    this.end = end;
    this.threshold = threshold;
    this.isFrugal = isFrugal;
    this.pivotCount = this.tree.pivotStart[from];
    this.waitingCount = this.delays = this.usedLabels = this.usedStack = this.usedFactor = 0;
    this.isAssembled = this.isCramped = false;
  }

  /** Does a slice of the work, short enough for a time limit to hold. */
  advance(): void {
    const front = this.front;
    for (let work: f64 = 0; work < SLICE_FLOPS && this.canAdvance;) {
      if (!this.isAssembled && !this.assemble()) return;
      const before = front.taken;
      front.eliminatePanel();
      const flops = frontFlops(front.size - before, front.taken - before);
      this.flops += flops;
      work += FRONT_OVERHEAD + flops + <f64>front.size * front.size;
      if (front.isDone) this.finishFront();
    }
  }

  /** Takes over from a lane that began where this one has ended, as if it had done those fronts itself. */
  absorb(other: Lane): void {
    const pivots = this.front.space.numbers;
    const first = this.tree.pivotStart[this.current];
    const gap = 2 * (first - this.pivotCount);
    for (let k = 2 * first; gap > 0 && k < 2 * other.pivotCount; k++) pivots[k - gap] = pivots[k];
    for (let k = 0; k < other.waitingCount; k++) this.waiting[this.waitingCount++] = other.waiting[k];
    this.pivotCount += other.pivotCount - first;
    this.delays += other.delays;
    this.flops += other.flops;
    this.current = other.current;
    this.end = this.tree.childCount.length;
  }

  /** A front's rows are its children's delayed pivots, its own, and its border. False when they have no room. */
  private assemble(): boolean {
    const tree = this.tree;
    const space = this.front.space;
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
    if (!this.hasRoom(size, this.usedStack)) return false;

    const at = (front.at = this.room.factorAt + this.usedFactor);
    const labels = (front.labels = this.room.labelsAt + this.usedLabels);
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
    const space = this.front.space;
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
    const packed = this.packedAt[child];
    // A contribution from the other lane lies further on, in that lane's stack.
    if (packed < this.room.factorAt) this.usedStack = packed - this.room.stackAt;
    if (passedOn === 0) {
      kernels.extendAdd(at + delayed * (size + 1), size, packed, count, rows);
      return 0;
    }
    for (let i = 0; i < passedOn; i++) {
      indices[this.room.mapAt + i] = placed + i;
      indices[labels + placed + i] = indices[indices[record + LABELS_AT] + indices[record + TAKEN] + i];
    }
    for (let i = passedOn; i < count; i++) indices[this.room.mapAt + i] = delayed + indices[rows + i - passedOn];
    kernels.extendAdd(at, size, packed, count, this.room.mapAt);
    return passedOn;
  }

  private delayedBy(child: i32): i32 {
    const indices = this.front.space.indices;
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
    const space = this.front.space;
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
      if (!this.hasRoom(size, top)) return;
      kernels.pack(at, size, taken, (this.packedAt[this.current] = this.room.stackAt + this.usedStack));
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

  private hasRoom(frontSize: f64, stack: f64): boolean {
    const room = this.room;
    const labels = this.usedLabels + frontSize;
    const factor = this.usedFactor + frontSize * (frontSize + TILE);
    if (frontSize <= room.frontSize && labels <= room.labels && stack <= room.stack && factor <= room.factor)
      return true;
    room.cover(frontSize, labels, stack, factor);
    this.isCramped = true;
    return false;
  }
}

function packedLength(size: i32): i32 {
  return (size * (size + 1)) >> 1;
}
