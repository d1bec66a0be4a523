/** The passes of merits/barrier.ts, rules/barrier-rule.ts and infeasibility.ts. */
import { termsOfRow } from '../linalg/sparse.as';
import { clamp, larger } from '../linalg/vector.as';

/** The sum over the rows of (sum |J x|)^2. */
export function squaredTerms(rows: i32, rowStart: Ints, column: Ints, values: Numbers, x: Numbers): f64 {
  let squares: f64 = 0;
  for (let i = 0; i < rows; i++) {
    const terms = termsOfRow(rowStart[i], rowStart[i + 1], column, values, x);
    squares += terms * terms;
  }
  return squares;
}

/** The sum of gap z after a primal and a dual step. */
export function productsAfter(
  count: i32,
  gap: Numbers,
  primal: f64,
  gapChange: Numbers,
  z: Numbers,
  dual: f64,
  zChange: Numbers,
): f64 {
  let total: f64 = 0;
  for (let k = 0; k < count; k++) total += (gap[k] + primal * gapChange[k]) * (z[k] + dual * zChange[k]);
  return total;
}

/** The max norm of the gradient, projected on the bounds of v. */
export function projectedNorm(count: i32, gradient: Numbers, v: Numbers, lower: Numbers, upper: Numbers): f64 {
  let norm: f64 = 0;
  for (let j = 0; j < count; j++) norm = larger(norm, Math.abs(clamp(gradient[j], v[j] - upper[j], v[j] - lower[j])));
  return norm;
}
