/**
 * The multifrontal method with delayed pivots. Duff and Reid (1983). A stretch of its fronts may go to a second lane,
 * which a second thread is offered. Whichever thread does it, the factors are the same to the last bit.
 */
import { FRONT_AT, RECORD, SIZE, TAKEN } from '../../../kernels/cpu/dense/layout.as';
import { Lane } from './lane.as';
import { SymmetricMatrix } from './matrix.as';
import { BlockDiagonal } from './pivots.as';
import { findSplit } from './split.as';
import { AssemblyTree } from './tree.as';
import { planRoom, Workspace } from './workspace.as';

export class Multifrontal {
  readonly blocks: BlockDiagonal;
  starts: i32 = 0;
  /** The vector between the two halves of a solve, in the order of the pivots. */
  readonly byPivot: Numbers;
  readonly lane: Lane;
  readonly side: Lane | null;
  /** The side lane's first front and its end. */
  private readonly range: Ints;
  private isOffered: boolean = false;
  /** The workspace comes last in memory, after this mark, so that it can be replaced. */
  private readonly mark: f64;
  private space: Workspace;

  constructor(
    private readonly host: Host,
    private readonly tree: AssemblyTree,
    matrix: SymmetricMatrix,
    maySplit: boolean,
  ) {
    const packedAt = host.ints(tree.childCount.length);
    const range = host.ints(2);
    if (maySplit) findSplit(host, tree, range);
    const lane = new Lane(host, tree, matrix, packedAt);
    const side = range[1] > 0 ? new Lane(host, tree, matrix, packedAt) : null;
    planRoom(host, tree, 0, tree.childCount.length, lane.room);
    if (side) planRoom(host, tree, range[0], range[1], side.room);
    this.range = range;
    this.lane = lane;
    this.side = side;
    this.blocks = new BlockDiagonal(host, matrix.size);
    this.byPivot = host.numbers(matrix.size);
    this.mark = host.mark();
    this.space = new Workspace(host, tree, lane.room, side ? side.room : null);
  }

  get isComplete(): boolean {
    return this.lane.current === this.tree.childCount.length;
  }

  /**
   * Begins to factor the matrix's present values, with no entry of L above 1 / threshold. A frugal factorization turns
   * to the threshold of last resort wherever delays would be dear.
   */
  start(threshold: f64, isFrugal: boolean): void {
    const side = this.side;
    this.withdraw();
    this.lane.start(this.space, 0, side ? this.range[0] : this.tree.childCount.length, threshold, isFrugal);
    this.starts++;
    this.blocks.reset();
  }

  /** Does a slice of the work, short enough for a time limit to hold. */
  advance(): void {
    const lane = this.lane;
    const side = this.side;
    if (side && !this.isOffered) {
      side.start(this.space, this.range[0], this.range[1], lane.threshold, lane.isFrugal);
      side.flops = 0;
      this.isOffered = true;
      this.host.offer();
    }
    if (lane.canAdvance) lane.advance();
    else if (side) {
      // What the second thread has not done by now is done here.
      this.host.withdraw();
      if (side.canAdvance) side.advance();
      else if (side.isCramped) lane.isCramped = true;
      else lane.absorb(side);
    }
    if (lane.isCramped) this.enlarge();
    else this.blocks.extend(this.space.numbers, lane.pivotCount);
  }

  /** x = inverse(L D L') x */
  solve(x: Numbers): void {
    this.forward(x);
    this.backward(x);
  }

  /** `byPivot` = inverse(L D) b. Destroys b. */
  forward(b: Numbers): void {
    this.space.kernels.forward(0, this.lane.current, b, this.byPivot, this.lane.room.scratchAt);
    this.blocks.solve(this.byPivot);
  }

  /** x = inverse(L') `byPivot` */
  backward(x: Numbers): void {
    this.space.kernels.backward(0, this.lane.current, x, this.byPivot, this.lane.pivotCount, this.lane.room.scratchAt);
  }

  /** Clears the columns of L under the zero pivots, so that a solve gives their unknowns 0. */
  clearUnderZeros(): void {
    const indices = this.space.indices;
    for (let record = 0, pivot = 0; record < RECORD * this.lane.current; record += RECORD) {
      const size = indices[record + SIZE];
      for (let k = 0; k < indices[record + TAKEN]; k++) {
        if (this.blocks.inverseSize(pivot++) > 0) continue;
        for (let i = k + 1; i < size; i++) this.space.numbers[indices[record + FRONT_AT] + k * size + i] = 0;
      }
    }
  }

  private withdraw(): void {
    if (this.isOffered) this.host.withdraw();
    this.isOffered = false;
  }

  /** Starts again in a larger workspace. */
  private enlarge(): void {
    const side = this.side;
    this.withdraw();
    this.host.release(this.mark);
    this.space = new Workspace(this.host, this.tree, this.lane.room, side ? side.room : null);
    this.start(this.lane.threshold, this.lane.isFrugal);
  }
}
