/**
 * The lower triangle of G' M G, a row at a time. The entries of G' and of M are places in `gradients` and `curvature`.
 * `sum` is a dense row of zeros, before and after.
 */
export function multiplyOut(
  out: Numbers,
  sum: Numbers,
  rows: i32,
  outStart: Ints,
  outColumn: Ints,
  leftStart: Ints,
  leftColumn: Ints,
  leftPlace: Ints,
  middleStart: Ints,
  middleColumn: Ints,
  middlePlace: Ints,
  rightStart: Ints,
  rightColumn: Ints,
  curvature: Numbers,
  gradients: Numbers,
): void {
  for (let i = 0; i < rows; i++) {
    for (let p = leftStart[i]; p < leftStart[i + 1]; p++) {
      const k = leftColumn[p];
      const left = gradients[leftPlace[p]];
      for (let q = middleStart[k]; q < middleStart[k + 1]; q++) {
        const middle = curvature[middlePlace[q]];
        if (middle === 0) continue;
        const l = middleColumn[q];
        const scale = left * middle;
        for (let r = rightStart[l], end = rightStart[l + 1]; r < end && rightColumn[r] <= i; r++)
          sum[rightColumn[r]] += scale * gradients[r];
      }
    }
    for (let p = outStart[i], end = outStart[i + 1]; p < end; p++) {
      out[p] = sum[outColumn[p]];
      sum[outColumn[p]] = 0;
    }
  }
}
