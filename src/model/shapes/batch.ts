import type { Program } from './program.js';
import type { Shape } from './shape.js';

/** Terms of one shape. */
export interface Batch {
  readonly shape: Shape;
  readonly count: number;
  /** `shape.inputs` indices a term. */
  readonly inputs: Int32Array;
  /** The row that each term adds to, or just one entry when they all add to the same. */
  readonly rows: Int32Array;
  /** The data that differ between terms. Only these are stored for each term. */
  readonly varying: readonly number[];
  /** Every datum, of which those that do not vary are read. */
  readonly common: Float64Array;
}

/** One pass over a batch. For each term t, output e of the program is added to out[slots[t * outputs + e]]. */
export interface Pass {
  readonly batch: Batch;
  readonly program: Program;
  readonly slots: Int32Array;
  /**
   * `total` adds all terms into one slot; `weighted` multiplies by the row's weight and skips a row that has none.
   * `joint` is `plain` for all outputs but the last, which has no slot and is summed over the terms.
   */
  readonly mode: 'plain' | 'total' | 'weighted' | 'joint';
}

/** Whether the last output is summed over the terms. */
export const isSummed = ({ mode }: Pass): boolean => mode === 'total' || mode === 'joint';

/** The outputs that have a slot for each term. */
export const scatteredOutputs = (pass: Pass): number => pass.program.outputs.length - Number(isSummed(pass));

/**
 * `data` holds the varying data, term after term. `weights` is read in the weighted mode only. Returns the sum of the
 * summed output, or 0 without one.
 */
export type Loop = (
  pass: Pass,
  z: Float64Array,
  data: Float64Array,
  weights: Float64Array,
  out: Float64Array,
) => number;
