import { MAX_DEPTH, RECORD, TILE } from '../../../kernels/cpu/dense/layout.as';
import { AssemblyTree, triangle } from './tree.as';

/** Room for delayed pivots, as a multiple of the need. Pages that are never touched cost nothing. */
const HEADROOM = 2.0;
/** The same when the factor and the stack pass this many numbers, and 32-bit addresses are running out. */
const TIGHT_HEADROOM = 1.1;
const TIGHT_FROM = 1.5e8;

/** What a lane needs of the things that delayed pivots enlarge, and where in the workspace it has them. */
export class Room {
  frontSize: f64 = 0;
  labels: f64 = 0;
  stack: f64 = 0;
  factor: f64 = 0;
  mapAt: i32 = 0;
  labelsAt: i32 = 0;
  scratchAt: i32 = 0;
  stackAt: i32 = 0;
  factorAt: i32 = 0;

  /** Raises this to the given need, with headroom for what is short. */
  cover(frontSize: f64, labels: f64, stack: f64, factor: f64): void {
    const headroom = factor + stack < TIGHT_FROM ? HEADROOM : TIGHT_HEADROOM;
    this.frontSize = Math.max(this.frontSize, Math.ceil(headroom * frontSize));
    this.labels = Math.max(this.labels, Math.ceil(headroom * labels));
    this.stack = Math.max(this.stack, Math.ceil(headroom * stack));
    this.factor = Math.max(this.factor, Math.ceil(headroom * factor));
  }

  /** Lays its regions out from `first` on, and returns their end. So does `placeNumbers`. */
  placeIndices(first: f64): f64 {
    this.mapAt = <i32>first;
    this.labelsAt = <i32>(first + this.frontSize);
    return first + this.frontSize + this.labels;
  }

  placeNumbers(first: f64): f64 {
    const stack = first + 2 * (Math.min(this.frontSize, MAX_DEPTH) + 1) * (this.frontSize + TILE);
    // Packing may write one number past the stack.
    const factor = stack + this.stack + 1;
    // An address past 32 bits is never used, since its array is refused.
    this.scratchAt = <i32>first;
    this.stackAt = <i32>stack;
    this.factorAt = <i32>factor;
    return factor + this.factor;
  }
}

/** Makes `room` enough for the fronts from `from` up to `end`, which are whole subtrees. */
export function planRoom(host: Host, tree: AssemblyTree, from: i32, end: i32, room: Room): void {
  const fronts = tree.childCount.length;
  if (fronts === 1) {
    room.frontSize = room.labels = tree.order.length;
    room.factor = room.frontSize * (room.frontSize + TILE);
    return;
  }
  const mark = host.mark();
  const tops = host.numbers(fronts + 1);
  let frontSize: f64 = 0;
  let stack: f64 = 0;
  let factor: f64 = 0;
  for (let f = from, depth = 0, used: f64 = 0; f < end; f++) {
    const own = tree.pivotStart[f + 1] - tree.pivotStart[f];
    const border = tree.borderStart[f + 1] - tree.borderStart[f];
    const size: f64 = own + border;
    depth -= tree.childCount[f];
    const top = tops[depth] + triangle(border);
    if (border > 0) tops[++depth] = top;
    if (size > frontSize) frontSize = size;
    if (top > stack) stack = top;
    factor = Math.max(factor, used + size * (size + TILE));
    used += size * own;
  }
  host.release(mark);
  room.cover(frontSize, tree.order.length + tree.border.length, stack, factor);
}

/** The two arrays that the kernels work on. Records and pivots begin at 0, and each lane's regions follow. */
export class Workspace {
  readonly indices: Ints;
  readonly rowInParent: i32;
  readonly numbers: Numbers;
  readonly kernels: Kernels;

  constructor(host: Host, tree: AssemblyTree, room: Room, side: Room | null) {
    const rowInParent = RECORD * tree.childCount.length;
    // A solve takes all the fronts through the first lane's scratch.
    if (side) room.frontSize = Math.max(room.frontSize, side.frontSize);
    let indexCount = room.placeIndices(rowInParent + tree.rowInParent.length);
    let numberCount = room.placeNumbers(2 * tree.order.length);
    if (side) {
      indexCount = side.placeIndices(indexCount);
      numberCount = side.placeNumbers(numberCount);
    }
    const indices = host.ints(indexCount);
    const numbers = host.numbers(numberCount);
    indices.set(tree.rowInParent, rowInParent);
    this.indices = indices;
    this.rowInParent = rowInParent;
    this.numbers = numbers;
    this.kernels = host.kernels(numbers, indices);
  }
}
