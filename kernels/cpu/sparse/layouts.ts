import type { Pattern } from '../../backend.js';
import { panelOf, type Panel } from '../../panel.js';
import { WINDOW } from './format.as.js';
import { mostSliceWords, suitsSlices, writeSlices } from './slices.js';
import { findTriples, type Triples } from './triples.js';

/** A smaller matrix does not repay the study of its pattern. */
const FEWEST_ARRANGED = 20_000;
const BLOCK_WORDS = 18;

type KernelName =
  'multiply' | 'multiplyPanel' | 'multiplySlices' | 'packTriples' | 'addTriples' | 'multiplyLoose' | 'finish';
export type ProductKernels = Record<KernelName, (...numbers: number[]) => number>;

/** Where a matrix lies: the addresses of its values, and of the words that its layout asked for. */
export interface Site {
  readonly memory: WebAssembly.Memory;
  readonly kernels: ProductKernels;
  readonly values: number;
  readonly room: number;
}

/** out = factor A x + a u + b v, and returns out'w. Vectors are addresses, and 0 stands for an absent one. */
export type Multiply = (
  x: number,
  out: number,
  factor: number,
  a: number,
  u: number,
  b: number,
  v: number,
  w: number,
) => number;

export interface Product {
  readonly multiply: Multiply;
  /** Tells a layout that keeps a copy of the values that they may have changed. */
  touch?(): void;
}

/** A way to multiply by matrices of one pattern, whose values stay in the pattern's order. */
export interface Layout {
  /** In 32-bit words. Those that are never written cost nothing. */
  readonly words: number;
  place(site: Site): Product;
}

export function layoutOf({ rows, columns, rowStart, column }: Pattern): Layout {
  // Without the values that the caller's object may hold, since a layout may keep it.
  const pattern = { rows, columns, rowStart, column };
  if (pattern.column.length < FEWEST_ARRANGED) return inRows(pattern);
  const panel = panelOf(pattern);
  if (panel) return inPanel(rows, panel);
  const triples = findTriples(pattern);
  const general = suitsSlices(pattern) ? inSlices(pattern) : inRows(pattern);
  return triples ? inTriples(pattern, triples, general) : general;
}

/** A closure made inside a layout would keep the pattern alive, though the kernel has all it needs in its own memory. */
function productBy(
  kernel: ProductKernels[KernelName],
  rows: number,
  first: number,
  second: number,
  values: number,
): Product {
  return {
    multiply: (x, out, factor, a, u, b, v, w) => kernel(rows, first, second, values, x, out, factor, a, u, b, v, w),
  };
}

function inRows({ rows, rowStart, column }: Pattern): Layout {
  const entries = column.length;
  return {
    words: entries + rows,
    place({ memory, kernels, values, room }) {
      const offsets = new Uint32Array(memory.buffer, room, entries + rows);
      for (let k = 0; k < entries; k++) offsets[k] = 8 * column[k];
      for (let i = 0; i < rows; i++) offsets[entries + i] = 4 * rowStart[i + 1];
      return productBy(kernels.multiply, rows, room + 4 * entries, room, values);
    },
  };
}

function inPanel(allRows: number, { rows, columns }: Panel): Layout {
  const [height, width] = [rows.length, columns.length];
  return {
    words: 2 * allRows + 3 * (height + width),
    place({ memory, kernels, values, room: totals }) {
      const work = totals + 8 * allRows;
      const lists = work + 8 * (height + width);
      new Float64Array(memory.buffer, totals, allRows).fill(0);
      new Int32Array(memory.buffer, lists).set(rows);
      new Int32Array(memory.buffer, lists).set(columns, height);
      return {
        multiply(x, out, factor, a, u, b, v, w) {
          kernels.multiplyPanel(height, width, lists, lists + 4 * height, values, x, work, totals);
          return kernels.finish(allRows, totals, out, factor, a, u, b, v, w);
        },
      };
    },
  };
}

function inSlices(pattern: Pattern): Layout {
  const { rows } = pattern;
  const recordWords = mostSliceWords(pattern);
  return {
    words: 2 * WINDOW + recordWords,
    place({ memory, kernels, values, room: totals }) {
      const records = totals + 8 * WINDOW;
      writeSlices(pattern, new Uint32Array(memory.buffer, records, recordWords));
      return productBy(kernels.multiplySlices, rows, records, totals, values);
    },
  };
}

function inTriples(pattern: Pattern, found: Triples, general: Layout): Layout {
  const { triples, columns, sources, loose } = found;
  const words =
    2 * pattern.rows + BLOCK_WORDS * columns.length + triples.length + columns.length + sources.length + loose.length;
  return { words: words + general.words, place: (site) => new TripleProduct(pattern.rows, found, general, site) };
}

/** Values that are not symmetric go through the general layout, which is placed when that first happens. */
class TripleProduct implements Product {
  private readonly counts: Record<'triples' | 'loose', number>;
  private readonly at: Record<keyof Triples | 'totals' | 'packed' | 'general', number>;
  private symmetric: boolean | undefined;
  private fallback: Product | undefined;

  constructor(
    private readonly rows: number,
    { triples, columns, sources, loose }: Triples,
    private readonly general: Layout,
    private readonly site: Site,
  ) {
    let top = site.room;
    const take = (words: number) => (top += 4 * words) - 4 * words;
    const put = (words: Uint32Array) => {
      new Uint32Array(site.memory.buffer, top, words.length).set(words);
      return take(words.length);
    };
    this.counts = { triples: triples.length / 3, loose: loose.length / 3 };
    this.at = {
      totals: take(2 * rows),
      packed: take(BLOCK_WORDS * columns.length),
      triples: put(triples),
      columns: put(columns),
      sources: put(sources),
      loose: put(loose),
      general: top,
    };
  }

  touch(): void {
    this.symmetric = undefined;
  }

  readonly multiply: Multiply = (x, out, factor, a, u, b, v, w) => {
    const { at, counts, rows, site } = this;
    const { kernels, values } = site;
    this.symmetric ??= kernels.packTriples(counts.triples, at.triples, at.sources, values, at.packed) !== 0;
    if (!this.symmetric) {
      this.fallback ??= this.general.place({ ...site, room: at.general });
      return this.fallback.multiply(x, out, factor, a, u, b, v, w);
    }
    kernels.multiplyLoose(rows, counts.loose, at.loose, values, x, at.totals);
    kernels.addTriples(counts.triples, at.triples, at.columns, at.packed, x, at.totals);
    return kernels.finish(rows, at.totals, out, factor, a, u, b, v, w);
  };
}
