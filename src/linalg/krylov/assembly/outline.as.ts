/** An outline serves the next Hessian too, unless some row has just grown or shrunk by more than this factor. */
const DRIFT: f64 = 4;
/** A larger entry has overflowed, or soon will in a product. */
const LARGEST_ENTRY: f64 = 1e30;

/** Turns the sums of the couplings into means. Returns how many rows have drifted, or -1 if one is out of range. */
export function takeOutline(
  sums: Numbers,
  count: i32,
  rowStart: Ints,
  diagonal: Numbers,
  oldDiagonal: Numbers,
  oldCoupling: Numbers,
): i32 {
  let drifted = 0;
  for (let i = 0; i < count; i++) {
    const others = rowStart[i + 1] - rowStart[i] - 1;
    const coupling: f64 = others > 0 ? sums[i] / others : 0;
    const size = Math.abs(diagonal[i]) + coupling;
    const old = Math.abs(oldDiagonal[i]) + oldCoupling[i];
    sums[i] = coupling;
    if (!(size < LARGEST_ENTRY && coupling >= 0)) return -1;
    if (size > DRIFT * old || old > DRIFT * size) drifted++;
  }
  return drifted;
}
