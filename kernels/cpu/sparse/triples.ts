import type { Pattern } from '../../backend.js';

/** The entries outside blocks go one by one, at about three times the cost. */
const LEAST_SHARE_IN_BLOCKS = 0.85;
const NO_TRIPLE = -1;

/**
 * A square matrix whose rows come in threes with the same columns, as those of points in space do. If its values are
 * symmetric too, a product needs only the 3 x 3 blocks of one triangle: under half the bytes, which set its speed.
 * All places are offsets in bytes: rows and columns into a vector, values into the matrix's own.
 */
export interface Triples {
  /** For each triple: its first row, the length of a row, and how many blocks it has, up to that on the diagonal. */
  readonly triples: Uint32Array;
  /** The first column of each block. */
  readonly columns: Uint32Array;
  /** For each block: its first value, that of its mirror image, and the length of the latter's rows. */
  readonly sources: Uint32Array;
  /** Row, column and value of each entry that is in no block, of both triangles. */
  readonly loose: Uint32Array;
}

/** Undefined unless nearly all entries lie in blocks that have a mirror image. */
export function findTriples(pattern: Pattern): Triples | undefined {
  const { rows, rowStart, column } = pattern;
  if (rows !== pattern.columns) return undefined;
  const firstRows: number[] = [];
  const tripleAt = new Int32Array(rows).fill(NO_TRIPLE);
  let inTriples = 0;
  for (let i = 0; i + 2 < rows; i++) {
    if (!repeats(pattern, i + 1) || !repeats(pattern, i + 2)) continue;
    tripleAt[i] = firstRows.push(i) - 1;
    inTriples += rowStart[i + 3] - rowStart[i];
    i += 2;
  }
  const mostLoose = (1 - LEAST_SHARE_IN_BLOCKS) * column.length;
  if (column.length - inTriples > mostLoose) return undefined;
  const finder = new BlockFinder(pattern, firstRows, tripleAt);
  for (let i = 0; i < rows; i += tripleAt[i] === NO_TRIPLE ? 1 : 3) {
    if (tripleAt[i] === NO_TRIPLE) finder.addLoose(i, rowStart[i], rowStart[i + 1]);
    else finder.addTriple(i);
    if (finder.looseEntries > mostLoose) return undefined;
  }
  return finder.result();
}

class BlockFinder {
  private readonly triples: Uint32Array;
  private readonly columns: Uint32Array;
  private readonly sources: Uint32Array;
  private readonly loose: number[] = [];
  /** For each triple, the entry of its first row from which the next mirror image is sought. */
  private readonly cursor: Int32Array;
  private blocks = 0;
  /** Blocks above the diagonal, less those that have been matched with one below. */
  private unmatched = 0;
  private lacksMirror = false;

  constructor(
    private readonly pattern: Pattern,
    firstRows: readonly number[],
    private readonly tripleAt: Int32Array,
  ) {
    const mostBlocks = Math.floor(pattern.column.length / 9);
    this.triples = new Uint32Array(3 * firstRows.length);
    this.columns = new Uint32Array(mostBlocks);
    this.sources = new Uint32Array(3 * mostBlocks);
    this.cursor = new Int32Array(firstRows.length);
  }

  get looseEntries(): number {
    return this.loose.length / 3;
  }

  addLoose(row: number, first: number, end: number): void {
    for (let k = first; k < end; k++) this.loose.push(8 * row, 8 * this.pattern.column[k], 8 * k);
  }

  addTriple(row: number): void {
    const { rowStart, column } = this.pattern;
    const end = rowStart[row + 1];
    const length = end - rowStart[row];
    const triple = this.tripleAt[row];
    const before = this.blocks;
    this.cursor[triple] = rowStart[row];
    for (let k = rowStart[row]; k < end;) {
      if (this.beginsBlock(k, end)) {
        if (column[k] > row) this.unmatched++;
        else this.addBlock(row, k);
        k += 3;
      } else {
        for (let r = 0; r < 3; r++) this.addLoose(row + r, k + r * length, k + r * length + 1);
        k++;
      }
    }
    this.triples[3 * triple] = 8 * row;
    this.triples[3 * triple + 1] = 8 * length;
    this.triples[3 * triple + 2] = this.blocks - before;
  }

  result(): Triples | undefined {
    if (this.lacksMirror || this.unmatched !== 0) return undefined;
    const { triples, columns, sources, blocks } = this;
    return {
      triples,
      columns: columns.subarray(0, blocks),
      sources: sources.subarray(0, 3 * blocks),
      loose: Uint32Array.from(this.loose),
    };
  }

  private addBlock(row: number, entry: number): void {
    const { rowStart, column } = this.pattern;
    const other = column[entry];
    const end = rowStart[other + 1];
    let mirror = this.cursor[this.tripleAt[other]];
    while (mirror < end && column[mirror] !== row) mirror++;
    if (!this.beginsBlock(mirror, end)) this.lacksMirror = true;
    this.cursor[this.tripleAt[other]] = mirror + 3;
    if (other < row) this.unmatched--;
    this.sources[3 * this.blocks] = 8 * entry;
    this.sources[3 * this.blocks + 1] = 8 * mirror;
    this.sources[3 * this.blocks + 2] = 8 * (end - rowStart[other]);
    this.columns[this.blocks++] = 8 * other;
  }

  private beginsBlock(k: number, end: number): boolean {
    const { column } = this.pattern;
    return (
      k + 2 < end &&
      this.tripleAt[column[k]] !== NO_TRIPLE &&
      column[k + 1] === column[k] + 1 &&
      column[k + 2] === column[k] + 2
    );
  }
}

/** Whether a row has the columns of the one before. */
function repeats({ rowStart, column }: Pattern, row: number): boolean {
  const start = rowStart[row];
  const length = start - rowStart[row - 1];
  if (rowStart[row + 1] !== start + length) return false;
  for (let k = start; k < start + length; k++) if (column[k] !== column[k - length]) return false;
  return true;
}
