/** Merit values that differ by less than this share are equal as far as f64 can tell. */
const ROUNDING = 10 * Number.EPSILON;

/** What rounding may add to a merit function whose terms have this size. */
export function roundingOf(size: number): number {
  return ROUNDING * Math.abs(size);
}
