/**
 * The part of the seam that makes a matrix's values where they are used, so that no matrix has to be uploaded. Its
 * steps are queued among the workspace's own, and take effect whatever has stopped.
 */
import type { Matrix, Vector } from './backend.js';

/** Terms of one shape, ready for a device. Each is a few functions of the point, times the weight of its row. */
export interface TermCode {
  /** The body of `evaluate` in shaders/terms.wgsl. It holds no name and no number of a model. */
  readonly source: string;
  readonly count: number;
  readonly outputs: number;
  /** The words of each coordinate that it reads: none, one, or two where it subtracts coordinates. */
  readonly pointWords: number;
  /** The places in the point that the source asks for, term after term. */
  readonly inputs: Int32Array;
  /** The place of each term's weight, or one place for them all. */
  readonly rows: Int32Array;
  readonly data: Float32Array;
}

export interface Terms {
  readonly kind: 'terms';
}

export interface Indices {
  readonly kind: 'indices';
}

/** What becomes of a value v at row i and column j. A zero in `left` or `right` gives zero, whatever v is. */
export const Rule = {
  /** left[i] v right[j], plus diagonal[i] where i = j. */
  scaled: 0,
  /** The size of that. */
  absolute: 1,
  /** v^2 */
  squared: 2,
  /** v^2 / max(|v|, |right[j]|), and 0 where i = j. */
  coupling: 3,
} as const;
export type Rule = (typeof Rule)[keyof typeof Rule];

/** The values of a matrix, entry by entry. */
export interface Filling {
  readonly rule?: Rule;
  /** Entry k starts as from[source[k]], or as 0 where source[k] is negative. The defaults are all ones, and k. */
  readonly from?: Vector;
  readonly source?: Indices;
  /** For a panel, in place of `source`: `from` holds its transpose. */
  readonly transposed?: boolean;
  /** The row of each entry. `left`, `diagonal` and `coupling` need it, but for a panel. */
  readonly row?: Indices;
  readonly left?: Vector;
  readonly right?: Vector;
  readonly diagonal?: Vector;
}

export interface Assembler {
  /** Compiles the source, unless the device has met it before, and uploads the terms' data. */
  terms(code: TermCode): Promise<Terms>;
  indices(list: Int32Array): Indices;
  /** Whether `loadPanels` has been called, so that a panel needs no such lists. */
  knowsPanels(): boolean;
  free(item: Terms | Indices): void;
  /** Sets a vector to the values, rounded to f32. With `low`, that gets what the rounding left. */
  upload(target: Vector, values: Float64Array, low?: Vector): void;
  /** Writes output e of term t to out[at + e count + t]. `point` holds the coordinates' high words and low words. */
  evaluate(terms: Terms, point: readonly [Vector, Vector], weights: Vector, out: Vector, at: number): void;
  fill(matrix: Matrix, filling: Filling): void;
}
