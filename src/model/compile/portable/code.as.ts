/** The portable code as its callers see it. WebAssembly exports only functions, so methods and fields get one each. */
import { Expressions } from './expressions.as';
import { RowWalk } from './row-walk.as';

export { linkByColumn, numberEntries, placeEntries, renumber } from './entries.as';

/** The arrays of a graph, the places of its intermediates, and how many items a chunk may have. */
export function createWalk(
  host: Host,
  op: Bytes,
  order: Bytes,
  start: Ints,
  operands: Ints,
  numbers: Numbers,
  place: Ints,
  variables: i32,
  capacity: i32,
): RowWalk {
  return new RowWalk(host, new Expressions(op, order, start, operands, numbers, place, variables), capacity);
}

export function startRows(walk: RowWalk, roots: Ints): void {
  walk.startRows(roots);
}

export function advance(walk: RowWalk): boolean {
  return walk.advance();
}

/** The results of `advance`, which `RowWalk` and `TermSorter` describe. */
export enum Part {
  Sizes,
  RowEnds,
  Constants,
  Columns,
  Scales,
  Factors,
  Products,
  Offsets,
  Shapes,
  Groups,
  TermRows,
  Inputs,
  Data,
  DataFactors,
  Varies,
}

export function intsOf(walk: RowWalk, part: Part): Ints {
  if (part === Part.Sizes) return walk.sizes;
  if (part === Part.RowEnds) return walk.rowEnds;
  if (part === Part.Columns) return walk.columns;
  if (part === Part.Factors) return walk.factors;
  if (part === Part.Shapes) return walk.terms.shapes.records;
  if (part === Part.Groups) return walk.terms.groups;
  if (part === Part.TermRows) return walk.terms.sorted.rows;
  if (part === Part.Inputs) return walk.terms.sorted.inputs;
  return part === Part.DataFactors ? walk.terms.sorted.factors : walk.terms.varies;
}

export function numbersOf(walk: RowWalk, part: Part): Numbers {
  if (part === Part.Constants) return walk.constants;
  if (part === Part.Scales) return walk.scales;
  if (part === Part.Products) return walk.products.items;
  return part === Part.Offsets ? walk.offsets.items : walk.terms.sorted.data;
}
