import type { Matrix, Pattern, Vector } from '../backend.js';
import { encodeNumbers, toLowWords } from '../words.js';
import { Arena } from './arena.js';
import type { Channel, Span } from './channel.js';
import { LONG_ROW, NONE, SEGMENT } from './layout.js';
import type { PanelMaker } from './panels.js';

/** A stretch of an arena, in elements. */
export interface Range {
  readonly arena: Arena;
  readonly start: number;
  readonly length: number;
}

export interface GpuVector extends Vector, Range {}

export interface GpuMatrix extends Matrix {
  readonly rowStart: Range;
  readonly column: Range;
  readonly values: Range;
  /** Pairs of a first entry and an end, for the long rows, and the place of their sums. */
  readonly segments: Range;
  readonly partials: Range;
}

/** The vectors and matrices of one workspace. */
export class Memory {
  /** In the order of their bindings. */
  readonly arenas: readonly [indices: Arena, entries: Arena, vectors: Arena];
  /** Absent until a workspace asks for it. */
  panel?: PanelMaker;
  /** Lists that never change wait here until they are needed, so that the arenas grow once for them all. */
  private waiting: [Range, Int32Array | Float32Array][] = [];
  private values = new Float64Array(0);
  private encoded = new Float32Array(0);

  /** `words` is the number of f32 in a number. */
  constructor(
    private readonly channel: Channel,
    readonly words: number,
  ) {
    this.arenas = [new Arena(channel, 4), new Arena(channel, 4 * words), new Arena(channel, 4 * words)];
  }

  vector(length: number): GpuVector {
    return { kind: 'vector', ...take(this.arenas[2], length) };
  }

  /** `fixed` holds the words of values that never change. */
  matrix(pattern: Pattern, fixed?: Float32Array): GpuMatrix {
    const lists = [pattern.rowStart, pattern.column, longRowSegments(pattern)];
    const [rowStart, column, segments] = lists.map((list) => take(this.arenas[0], list.length));
    const values = this.room(column.length);
    if (fixed) this.waiting.push([values, fixed]);
    const partials = take(this.arenas[2], segments.length > 0 ? Math.ceil(column.length / LONG_ROW) : 0);
    [rowStart, column, segments].forEach((range, k) => this.waiting.push([range, lists[k]]));
    return { kind: 'matrix', rowStart, column, values, segments, partials };
  }

  /** For the values of a matrix. */
  room(length: number): Range {
    return take(this.arenas[1], length);
  }

  indices(list: Int32Array): Range {
    return this.placed(this.arenas[0], list);
  }

  entries(list: Float32Array): Range {
    return this.placed(this.arenas[1], list);
  }

  private placed(arena: Arena, list: Int32Array | Float32Array): Range {
    const range = take(arena, list.length);
    this.waiting.push([range, list]);
    return range;
  }

  free(item: GpuVector | GpuMatrix): void {
    this.give(
      item.kind === 'vector' ? [item] : [item.rowStart, item.column, item.values, item.segments, item.partials],
    );
  }

  /** Uploads the lists that are waiting. Call it before each submission. */
  settle(): void {
    for (const [range, list] of this.waiting.splice(0)) this.upload(range, list);
  }

  give(ranges: readonly Range[]): void {
    if (this.waiting.length > 0)
      this.waiting = this.waiting.filter(
        ([{ arena, start }]) => !ranges.some((range) => range.arena === arena && range.start === start),
      );
    for (const { arena, start, length } of ranges) arena.give(start, length);
  }

  write(target: GpuVector | GpuMatrix, fill: (values: Float64Array) => void): void {
    const range = target.kind === 'vector' ? target : target.values;
    if (this.values.length < range.length) this.values = new Float64Array(range.length);
    const values = this.values.subarray(0, range.length);
    fill(values);
    this.writeRounded(range, values);
  }

  /** `low` gets what rounding to one word leaves. */
  writeRounded(target: Range, values: Float64Array, low?: Range): void {
    if (this.encoded.length < target.length * this.words) this.encoded = new Float32Array(target.length * this.words);
    encodeNumbers(values, this.words, this.encoded);
    this.upload(target, this.encoded);
    if (!low) return;
    toLowWords(values, this.encoded);
    this.upload(low, this.encoded);
  }

  span({ arena, start }: Range, length: number): Span {
    return { buffer: arena.buffer(), offset: start * arena.elementBytes, bytes: length * arena.elementBytes };
  }

  private upload(range: Range, data: Int32Array | Float32Array): void {
    const { buffer, offset, bytes } = this.span(range, range.length);
    this.channel.upload(buffer, offset, data.buffer, data.byteOffset, bytes);
  }
}

export function placeOf(vector: Vector | undefined): number {
  return vector ? (vector as GpuVector).start : NONE;
}

function take(arena: Arena, length: number): Range {
  return { arena, start: arena.take(length), length };
}

/** As `rowProduct` in shaders/combine.wgsl walks them. */
function longRowSegments({ rows, rowStart }: Pattern): Int32Array {
  const segments: number[] = [];
  for (let i = 0; i < rows; i++) {
    const end = rowStart[i + 1];
    for (let k = rowStart[i]; k + LONG_ROW < end; k += SEGMENT) {
      segments.push(k, k + SEGMENT + LONG_ROW < end ? k + SEGMENT : end);
    }
  }
  return Int32Array.from(segments);
}
