import { Elimination } from '../ordering/elimination.as';
import { accumulate, copyOf, Graph, greater, inversePermutation, lesser } from '../ordering/graph.as';
import { amalgamate } from './amalgamation.as';
import { SymmetricMatrix } from './matrix.as';
import { limitPiles, mergeLeaves } from './siblings.as';
import { AssemblyTree } from './tree.as';

/** One front that holds the whole matrix. */
export function denseTree(host: Host, matrix: SymmetricMatrix): AssemblyTree {
  const tree = emptyTree(host, matrix, host.ints(1), 0);
  for (let i = 0; i < matrix.size; i++) tree.order[i] = i;
  tree.pivotStart[1] = matrix.size;
  sortEntries(host, matrix, tree);
  return tree;
}

/** The fronts of an elimination of the matrix's graph, or of a contraction of it. */
export function assemblyTree(
  host: Host,
  matrix: SymmetricMatrix,
  graph: Graph,
  elimination: Elimination,
): AssemblyTree {
  const supernodes = amalgamate(host, graph, elimination);
  mergeLeaves(host, graph, supernodes);
  limitPiles(host, supernodes);
  const childCount = host.ints(supernodes.count);
  let borderTotal: f64 = 0;
  for (let f = 0; f < supernodes.count; f++) {
    childCount[f] = supernodes.childCount[f];
    borderTotal += supernodes.border[f];
  }
  const tree = emptyTree(host, matrix, childCount, borderTotal);
  const mark = host.mark();
  const nextPlace = host.ints(graph.size);
  for (let f = 0, p = 0, place = 0; f < tree.childCount.length; f++) {
    for (; p < supernodes.nodeStart[f + 1]; p++) {
      nextPlace[supernodes.nodes[p]] = place;
      place += graph.weight[supernodes.nodes[p]];
    }
    tree.pivotStart[f + 1] = place;
  }
  const nodeOf = graph.nodeOf;
  for (let i = 0; i < matrix.size; i++) tree.order[nextPlace[nodeOf ? nodeOf[i] : i]++] = i;
  host.release(mark);
  sortEntries(host, matrix, tree);
  host.release(mark);
  host.check();
  new Borders(host, tree).fillAll();
  return tree;
}

function emptyTree(host: Host, matrix: SymmetricMatrix, childCount: Ints, borderTotal: f64): AssemblyTree {
  const starts = childCount.length + 1;
  return new AssemblyTree(
    host.ints(matrix.size),
    host.ints(starts),
    childCount,
    host.ints(starts),
    host.ints(borderTotal),
    host.ints(borderTotal),
    host.ints(starts),
    host.ints(3.0 * matrix.column.length),
  );
}

/** An entry belongs to the front of the unknown that goes first. Its row is still a place in the order here. */
function sortEntries(host: Host, matrix: SymmetricMatrix, tree: AssemblyTree): void {
  const rowStart = matrix.rowStart;
  const column = matrix.column;
  const entries = tree.entries;
  const place = inversePermutation(host, tree.order);
  const frontAt = host.ints(matrix.size);
  for (let f = 0, p = 0; p < matrix.size; f++) while (p < tree.pivotStart[f + 1]) frontAt[p++] = f;
  for (let i = 0; i < matrix.size; i++) {
    for (let k = rowStart[i], end = rowStart[i + 1]; k < end && column[k] < i; k++) {
      const after = frontAt[lesser(place[i], place[column[k]])] + 1;
      tree.entryStart[after] += 3;
    }
  }
  accumulate(tree.entryStart);
  const next = copyOf(host, tree.entryStart);
  for (let i = 0; i < matrix.size; i++) {
    for (let k = rowStart[i], end = rowStart[i + 1]; k < end && column[k] < i; k++) {
      const first = lesser(place[i], place[column[k]]);
      const front = frontAt[first];
      const slot = next[front];
      next[front] = slot + 3;
      entries[slot] = k;
      entries[slot + 1] = greater(place[i], place[column[k]]);
      entries[slot + 2] = first - tree.pivotStart[front];
    }
  }
}

/** A border is what the front's entries and its children's borders reach beyond its own unknowns. */
class Borders {
  /** By the place in the order: one more than the last front that had it, and its row there. */
  private readonly seenBy: Ints;
  private readonly rowOf: Ints;
  /** The fronts whose parent is still to come. */
  private readonly waiting: Ints;
  private top: i32 = 0;
  private end: i32 = 0;

  constructor(
    host: Host,
    private readonly tree: AssemblyTree,
  ) {
    this.seenBy = host.ints(tree.order.length);
    this.rowOf = host.ints(tree.order.length);
    this.waiting = host.ints(tree.childCount.length);
  }

  fillAll(): void {
    const tree = this.tree;
    for (let f = 0; f < tree.childCount.length; f++) this.fill(f);
    for (let k = 0; k < this.end; k++) tree.border[k] = tree.order[tree.border[k]];
  }

  private fill(f: i32): void {
    const tree = this.tree;
    const border = tree.border;
    const rowOf = this.rowOf;
    const from = this.end;
    const first = tree.pivotStart[f];
    const own = tree.pivotStart[f + 1] - first;
    const entriesEnd = tree.entryStart[f + 1];
    for (let row = 0; row < own; row++) {
      this.seenBy[first + row] = f + 1;
      rowOf[first + row] = row;
    }
    const firstChild = this.top - tree.childCount[f];
    for (let c = firstChild; c < this.top; c++) {
      const child = this.waiting[c];
      for (let k = tree.borderStart[child]; k < tree.borderStart[child + 1]; k++) this.add(border[k], f);
    }
    for (let k = tree.entryStart[f]; k < entriesEnd; k += 3) this.add(tree.entries[k + 1], f);
    shellSort(border, from, this.end);
    tree.borderStart[f + 1] = this.end;
    for (let k = from; k < this.end; k++) rowOf[border[k]] = own + k - from;
    for (let k = tree.entryStart[f]; k < entriesEnd; k += 3) tree.entries[k + 1] = rowOf[tree.entries[k + 1]];
    while (this.top > firstChild) {
      const child = this.waiting[--this.top];
      for (let k = tree.borderStart[child]; k < tree.borderStart[child + 1]; k++)
        tree.rowInParent[k] = rowOf[border[k]];
    }
    if (this.end > from) this.waiting[this.top++] = f;
  }

  private add(place: i32, front: i32): void {
    if (this.seenBy[place] === front + 1) return;
    this.seenBy[place] = front + 1;
    this.tree.border[this.end++] = place;
  }
}

/** A border comes as a few sorted runs, on which this is quick. */
function shellSort(list: Ints, from: i32, to: i32): void {
  for (let gap = to - from; gap > 1;) {
    gap = gap < 16 ? 1 : (gap >> 2) | 1;
    for (let k = from + gap; k < to; k++) {
      const value = list[k];
      let at = k;
      for (; at - gap >= from && list[at - gap] > value; at -= gap) list[at] = list[at - gap];
      list[at] = value;
    }
  }
}
