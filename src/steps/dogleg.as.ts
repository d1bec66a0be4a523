/** The passes of dogleg.ts. */

/** out = the values of the exact rows, and 0 for the others. */
export function keepExactRows(out: Numbers, rows: i32, values: Numbers, rowDiagonal: Numbers): void {
  for (let i = 0; i < rows; i++) out[i] = rowDiagonal[i] === 0 ? values[i] : 0;
}

/** Divides a gradient by the metric, and holds the variables whose diagonal is infinite. Returns its squared length. */
export function steepestInMetric(gradient: Numbers, count: i32, metric: Numbers, diagonal: Numbers): f64 {
  let squares: f64 = 0;
  for (let j = 0; j < count; j++) {
    const entry = diagonal[j] === Infinity ? 0 : gradient[j] / metric[j];
    gradient[j] = entry;
    squares += entry * metric[j] * entry;
  }
  return squares;
}

/** out = a + share (b - a) */
export function interpolate(out: Numbers, count: i32, a: Numbers, share: f64, b: Numbers): void {
  for (let j = 0; j < count; j++) out[j] = a[j] + share * (b[j] - a[j]);
}
