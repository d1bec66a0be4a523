import type { Hessian, HessianPattern } from '../../linalg/hessian.js';
import type { SparsePattern } from '../../linalg/sparse.js';
import type { TermGroup } from '../../linalg/terms.js';
import type { HessianForm } from '../../problem/hessian-forms.js';
import { assembleIn, type Coordinates } from '../compile/pattern-builder.js';
import { Workspace } from '../compile/portable/workspace.js';
import { couplingsOf, type Coupling } from './couplings.js';
import type { Forms } from './forms.js';
import type { Block } from './lift.js';
import { RowProduct } from './row-product.js';
import { Tile, tileRows } from './tile.js';

/** With this many columns, forming A'WA takes as long as the fifty products with A and A' of a Krylov solve. */
const FEW_COLUMNS = 600;
/** What cannot stay factored is multiplied out up to this many multiplications for each entry of the matrices. */
const MOST_WORK_PER_ENTRY = 1000;

/**
 * The Hessian T' S T, from the Hessian S by the outer variables. Each coupling is multiplied out into a dense tile, or,
 * if it is A' diag(weights) A, may stay factored with the rows of A as they are.
 */
export class DenseHessian {
  readonly pattern: HessianPattern;
  private readonly tiles: Tile[];
  /** For each entry of S among the problem's own variables, its entry in the Hessian. */
  private readonly ownSlots: Int32Array;

  /** Nothing if it would take too many entries, or too long. `asked` is a form to prefer to the quickest on the CPU. */
  static create(
    outer: HessianPattern,
    variables: number,
    blocks: readonly Block[],
    mostEntries: number,
    asked?: HessianForm,
  ): DenseHessian | undefined {
    const couplings = couplingsOf(outer.lower, variables, blocks);
    const staysFactored = ({ block, partner, isDiagonal, rows }: Coupling) => {
      const width = blocks[block].columns.length;
      if (block !== partner || !isDiagonal || asked === 'multiplied') return false;
      const isTiledAnyway = couplings.some(
        (c) => c.partner >= 0 && c.partner !== c.block && [c.block, c.partner].includes(block),
      );
      return !isTiledAnyway && (asked === 'factored' || width > FEW_COLUMNS || 2 * rows.length < width);
    };
    const factored = couplings.filter(staysFactored);
    const tiled = couplings.filter((coupling) => !factored.includes(coupling));

    let [entries, work] = [0, 0];
    for (const coupling of tiled) {
      const width = blocks[coupling.block].columns.length;
      const size = tileRows(coupling, blocks).length * width;
      entries += size;
      work += coupling.rows.length * width + (coupling.partner < 0 ? 0 : coupling.partnerRows.length * size);
    }
    const stored = blocks.reduce((total, { rows, columns }) => total + rows * columns.length, 0);
    if (entries > mostEntries || (!asked && work > MOST_WORK_PER_ENTRY * stored)) return undefined;
    const outerFactors = RowProduct.create(outer.factors, variables, blocks, mostEntries);
    return outerFactors && new DenseHessian(outer.lower, blocks, tiled, factored, outerFactors);
  }

  private constructor(
    private readonly outerLower: SparsePattern,
    blocks: readonly Block[],
    tiled: readonly Coupling[],
    private readonly factored: readonly Coupling[],
    private readonly outerFactors: RowProduct,
  ) {
    const variables = outerFactors.pattern.columns;
    const sides = tiled.map((coupling) => [tileRows(coupling, blocks), blocks[coupling.block].columns] as const);
    const lists = [ownCoordinates(outerLower, variables), ...sides.map((both) => tileCoordinates(...both))];
    const { pattern, slots } = assembleIn(new Workspace(0), variables, variables, lists);
    this.ownSlots = slots[0];
    this.tiles = tiled.map((coupling, t) => new Tile(coupling, slots[t + 1], diagonalOf(...sides[t])));
    this.pattern = { lower: pattern, factors: withBlockRows(outerFactors.pattern, factored, blocks) };
  }

  evaluate(forms: Forms, outer: Hessian, out: Hessian): void {
    const { ownSlots } = this;
    const [from, to] = [outer.lower.values, out.lower.values.fill(0)];
    for (let k = 0; k < ownSlots.length; k++) to[ownSlots[k]] = from[k];
    for (const tile of this.tiles) tile.addTo(forms, from, to);

    this.outerFactors.evaluate(forms, outer.factors.values, out.factors.values);
    out.weights.set(outer.weights);
    let row = outer.weights.length;
    for (const { block, rows, sources } of this.factored) {
      const { values, columns } = forms.matrices[block];
      rows.forEach((own, k) => {
        out.factors.values.set(values.subarray(own * columns, (own + 1) * columns), out.factors.rowStart[row]);
        out.weights[row++] = from[sources[k]];
      });
    }
  }

  /** The outer Hessian's groups of terms as this one's. Nothing where there are tiles, which only the host can make. */
  groupsOf(outer: readonly TermGroup[]): TermGroup[] | undefined {
    if (this.tiles.length > 0) return undefined;
    const { ownSlots } = this;
    const weightOf = new Int32Array(this.outerLower.column.length).fill(-1);
    let row = this.outerFactors.pattern.rows;
    for (const { sources } of this.factored) for (const source of sources) weightOf[source] = row++;
    return outer.flatMap((group) => {
      if (group.factored) return [group];
      const own = { ...group, slots: group.slots.map((k) => (k < ownSlots.length ? ownSlots[k] : -1)) };
      const weights = { ...group, slots: group.slots.map((k) => weightOf[k]), factored: true };
      return [own, weights].filter(({ slots }) => slots.some((slot) => slot >= 0));
    });
  }
}

function ownCoordinates({ rowStart, column }: SparsePattern, variables: number): Coordinates {
  return {
    size: rowStart[variables],
    write(part, out) {
      if (part === 'columns') return out.set(column.subarray(0, out.length));
      for (let i = 0; i < variables; i++) out.fill(i, rowStart[i], rowStart[i + 1]);
    },
  };
}

function tileCoordinates(rows: Int32Array, columns: Int32Array): Coordinates {
  return {
    size: rows.length * columns.length,
    write(part, out) {
      const pick = part === 'rows' ? Math.max : Math.min;
      for (let i = 0, k = 0; i < rows.length; i++)
        for (let j = 0; j < columns.length; j++) out[k++] = pick(rows[i], columns[j]);
    },
  };
}

/** The entries of a tile whose row and column are the same variable. */
function diagonalOf(rows: Int32Array, columns: Int32Array): number[] {
  const entries: number[] = [];
  for (let i = 0, j = 0; i < rows.length; i++) {
    while (columns[j] < rows[i]) j++;
    if (columns[j] === rows[i]) entries.push(i * columns.length + j);
  }
  return entries;
}

/** The pattern, followed by a row for each form of the couplings. */
function withBlockRows(head: SparsePattern, couplings: readonly Coupling[], blocks: readonly Block[]): SparsePattern {
  const added = couplings.flatMap(({ block, rows }) => Array.from(rows, () => blocks[block].columns));
  const rowStart = new Int32Array(head.rows + added.length + 1);
  rowStart.set(head.rowStart);
  added.forEach(({ length }, k) => (rowStart[head.rows + k + 1] = rowStart[head.rows + k] + length));
  const column = new Int32Array(rowStart.at(-1)!);
  column.set(head.column);
  added.forEach((columns, k) => column.set(columns, rowStart[head.rows + k]));
  return { rows: rowStart.length - 1, columns: head.columns, rowStart, column };
}
