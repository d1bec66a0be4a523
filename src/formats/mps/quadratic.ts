import { quoted } from '../../quote.js';
import type { Names } from '../names.js';
import type { Lines } from './lines.js';
import type { Product } from '../quadratic-program.js';

/** Each section lists one triangle of Q or both, and adds `factor` x'Qx to its row. */
export const QUADRATIC_SECTIONS = {
  QUADOBJ: { bothTriangles: false, factor: 0.5 },
  QUADS: { bothTriangles: false, factor: 0.5 },
  QSECTION: { bothTriangles: false, factor: 0.5 },
  QMATRIX: { bothTriangles: true, factor: 0.5 },
  QCMATRIX: { bothTriangles: true, factor: 1 },
};
export type QuadraticSectionName = keyof typeof QUADRATIC_SECTIONS;

/** Two mirrored entries may differ by this share, which is what printing them can cost. */
const SYMMETRY_TOLERANCE = 1e-9;

interface Entry {
  readonly first: number;
  readonly second: number;
  readonly value: number;
  readonly line: number;
}

const larger = (entry: Entry) => Math.max(entry.first, entry.second);
const smaller = (entry: Entry) => Math.min(entry.first, entry.second);
const byPlaceInTriangle = (a: Entry, b: Entry) => larger(a) - larger(b) || smaller(a) - smaller(b);

/** The quadratic part of one row. */
export class QuadraticSection {
  private readonly entries: Entry[] = [];
  private lastName?: string;

  constructor(
    private readonly name: QuadraticSectionName,
    private readonly columns: Names,
    private readonly lines: Lines,
  ) {}

  readLine(fields: string[]): void {
    const { columns, lines } = this;
    if (lines.hasBlankName && fields.length % 2 === 0 && this.lastName) fields.unshift(this.lastName);
    [this.lastName] = fields;
    if (fields.length !== 3 && fields.length !== 5) lines.fail(`a line of ${this.name} has two columns and a value`);
    const first = columns.index(fields[0]);
    for (let k = 1; k < fields.length; k += 2) {
      const value = lines.number(fields[k + 1]);
      if (value !== 0) this.entries.push({ first, second: columns.index(fields[k]), value, line: lines.line });
    }
  }

  products(): Product[] {
    const { bothTriangles, factor } = QUADRATIC_SECTIONS[this.name];
    const entries = this.entries.sort(byPlaceInTriangle);
    const twinOf = (k: number) =>
      entries[k + 1] && byPlaceInTriangle(entries[k], entries[k + 1]) === 0 ? entries[k + 1] : undefined;
    const products: Product[] = [];
    for (let k = 0; k < entries.length; k++) {
      const entry = entries[k];
      const isDiagonal = entry.first === entry.second;
      if (bothTriangles && !isDiagonal) this.checkMirror(entry, twinOf(k++));
      const repeat = twinOf(k);
      if (repeat) {
        const hint =
          !bothTriangles && repeat.first !== entry.first ? ` (${this.name} takes one triangle, QMATRIX both)` : '';
        this.fail(repeat, `repeats line ${entry.line}${hint}`);
      }
      products.push({
        first: larger(entry),
        second: smaller(entry),
        coefficient: (isDiagonal ? 1 : 2) * factor * entry.value,
      });
    }
    return products;
  }

  private checkMirror(entry: Entry, twin: Entry | undefined): void {
    if (!twin) this.fail(entry, `has no transposed entry, but ${this.name} takes both triangles of a symmetric matrix`);
    if (twin.first === entry.first) this.fail(twin, `repeats line ${entry.line}`);
    if (Math.abs(twin.value - entry.value) > SYMMETRY_TOLERANCE * Math.abs(entry.value)) {
      this.fail(twin, `differs from its transposed entry in line ${entry.line}, but ${this.name} must be symmetric`);
    }
  }

  private fail({ first, second, line }: Entry, cause: string): never {
    const { list } = this.columns;
    return this.lines.fail(`the entry for ${quoted(list[first])} and ${quoted(list[second])} ${cause}`, line);
  }
}
