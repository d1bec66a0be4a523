import type { Pattern } from '../../backend.js';
import { END_OF_WINDOW, QUADS, RUN, SINGLE, WINDOW } from './format.as.js';

/** Longer rows go singly: the end of their loop is rare enough to cost nothing. */
const LONGEST_IN_QUADS = 63;
/** The values of a smaller matrix stay in a near cache from one product to the next. */
const CACHED_ENTRIES = 500_000;
/** One row in so many tells whether a matrix is a stencil. A prime, so as to fall in with no grid. */
const SAMPLE_STRIDE = 127;

/** Rows sorted by length are read here and there. Out of a far cache, that loses more than their shared loop gains. */
export function suitsSlices(pattern: Pattern): boolean {
  if (pattern.column.length <= CACHED_ENTRIES) return true;
  let balance = 0;
  for (let i = 1; i < pattern.rows; i += SAMPLE_STRIDE) balance += isShifted(pattern, i) ? 1 : -1;
  return balance > 0;
}

/** No record takes more than four words a row beside its columns. */
export function mostSliceWords({ rows, column }: Pattern): number {
  return column.length + 4 * rows + Math.ceil(rows / WINDOW);
}

/**
 * Writes a pattern as the records of `format.as.ts`. Rows of a stencil form runs, which need no column of their own.
 * The others are sorted by length within their window, as in SELL-C-sigma, but their values stay where they are.
 */
export function writeSlices(pattern: Pattern, words: Uint32Array): void {
  const writer = new SliceWriter(pattern, words);
  for (let first = 0; first < pattern.rows; first += WINDOW)
    writer.window(first, Math.min(first + WINDOW, pattern.rows));
}

class SliceWriter {
  private at = 0;
  private first = 0;
  /** The rows outside runs, as one linked list for each length. */
  private readonly head = new Int32Array(LONGEST_IN_QUADS + 1);
  private readonly tail = new Int32Array(LONGEST_IN_QUADS + 1);
  private readonly count = new Int32Array(LONGEST_IN_QUADS + 1);
  private readonly next = new Int32Array(WINDOW);

  constructor(
    private readonly pattern: Pattern,
    private readonly words: Uint32Array,
  ) {}

  window(first: number, end: number): void {
    this.first = first;
    this.count.fill(0);
    for (let i = first; i < end;) {
      let past = i + 1;
      while (past < end && isShifted(this.pattern, past)) past++;
      if (past - i >= 4) this.run(i, past);
      else for (; i < past; i++) this.file(i);
      i = past;
    }
    for (let length = 0; length <= LONGEST_IN_QUADS; length++) this.rowsOfLength(length);
    this.words[this.at++] = END_OF_WINDOW;
  }

  private file(row: number): void {
    const { rowStart } = this.pattern;
    const length = rowStart[row + 1] - rowStart[row];
    if (length > LONGEST_IN_QUADS) return this.single(row);
    if (this.count[length]++ === 0) this.head[length] = row;
    else this.next[this.tail[length] - this.first] = row;
    this.tail[length] = row;
  }

  private rowsOfLength(length: number): void {
    const { words, next, first } = this;
    const { rowStart, column } = this.pattern;
    const quads = this.count[length] >> 2;
    let row = this.head[length];
    if (quads > 0) {
      words[this.at++] = QUADS;
      words[this.at++] = length;
      words[this.at++] = quads;
    }
    for (let quad = 0; quad < quads; quad++, this.at += 6 + 4 * length) {
      const { at } = this;
      words[at] = words[at + 1] = 0;
      for (let lane = 0; lane < 4; lane++, row = next[row - first]) {
        const start = rowStart[row];
        words[at + (lane >> 1)] |= (8 * (row - first)) << (16 * (lane & 1));
        words[at + 2 + lane] = 8 * start;
        for (let k = 0; k < length; k++) words[at + 6 + 4 * k + lane] = 8 * column[start + k];
      }
    }
    for (let left = this.count[length] & 3; left > 0; left--, row = next[row - first]) this.single(row);
  }

  private single(row: number): void {
    this.header(SINGLE, row);
    this.columns(row);
  }

  private run(row: number, past: number): void {
    this.header(RUN, row);
    this.words[this.at++] = 8 * (past - 4 - this.first);
    this.columns(row);
  }

  private header(kind: number, row: number): void {
    const { words } = this;
    const { rowStart } = this.pattern;
    words[this.at++] = kind;
    words[this.at++] = rowStart[row + 1] - rowStart[row];
    words[this.at++] = 8 * (row - this.first);
    words[this.at++] = 8 * rowStart[row];
  }

  private columns(row: number): void {
    const { rowStart, column } = this.pattern;
    for (let k = rowStart[row]; k < rowStart[row + 1]; k++) this.words[this.at++] = 8 * column[k];
  }
}

/** Whether a row has the columns of the one before, each plus 1. */
function isShifted({ rowStart, column }: Pattern, row: number): boolean {
  const start = rowStart[row];
  const length = start - rowStart[row - 1];
  if (rowStart[row + 1] !== start + length) return false;
  for (let k = start; k < start + length; k++) if (column[k] !== column[k - length] + 1) return false;
  return true;
}
