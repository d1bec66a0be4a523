import { frontFlops } from '../ordering/graph.as';

/**
 * The plan of a multifrontal factorization, with its fronts in postorder. A front's rows are its own unknowns, the
 * stretch of `order` from `pivotStart`, and then its border. Each `...Start` has one entry more than there are fronts.
 */
export class AssemblyTree {
  constructor(
    readonly order: Ints,
    readonly pivotStart: Ints,
    readonly childCount: Ints,
    readonly borderStart: Ints,
    /** Unknowns, in the order of their elimination within a front. */
    readonly border: Ints,
    /** For each entry of `border`, its row in the parent front. */
    readonly rowInParent: Ints,
    readonly entryStart: Ints,
    /** The matrix entries that each front takes, as triples: the index in the values, the row and the column. */
    readonly entries: Ints,
  ) {}
}

export const TREE_PARTS = 8;

/** The constructor's arguments again, so that a tree can be kept outside the memory that it was made in. */
export function treePart(tree: AssemblyTree, part: i32): Ints {
  if (part < 4)
    return part === 0 ? tree.order : part === 1 ? tree.pivotStart : part === 2 ? tree.childCount : tree.borderStart;
  return part === 4 ? tree.border : part === 5 ? tree.rowInParent : part === 6 ? tree.entryStart : tree.entries;
}

export function createTree(
  order: Ints,
  pivotStart: Ints,
  childCount: Ints,
  borderStart: Ints,
  border: Ints,
  rowInParent: Ints,
  entryStart: Ints,
  entries: Ints,
): AssemblyTree {
  return new AssemblyTree(order, pivotStart, childCount, borderStart, border, rowInParent, entryStart, entries);
}

/** The flops of a factorization that delays no pivot. */
export function plannedFlops(tree: AssemblyTree): f64 {
  let flops: f64 = 0;
  for (let f = 0; f < tree.childCount.length; f++) {
    const own = tree.pivotStart[f + 1] - tree.pivotStart[f];
    flops += frontFlops(own + tree.borderStart[f + 1] - tree.borderStart[f], own);
  }
  return flops;
}

export function triangle(size: f64): f64 {
  return 0.5 * size * (size + 1);
}
