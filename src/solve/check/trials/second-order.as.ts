/** The passes of second-order.ts. */

export function variableSizes(out: Numbers, count: i32, x: Numbers, unit: Numbers): void {
  for (let j = 0; j < count; j++) out[j] = Math.max(unit[j], Math.abs(x[j]));
}

export function byFlag(out: Numbers, count: i32, flags: Flags, ifSet: f64, otherwise: f64): void {
  for (let k = 0; k < count; k++) out[k] = flags[k] ? ifSet : otherwise;
}

/** Of a symmetric matrix: its diagonal, and each row's absolute sum off it, among the variables that are not held. */
export function splitRows(
  own: Numbers,
  others: Numbers,
  rows: i32,
  rowStart: Ints,
  column: Ints,
  values: Numbers,
  held: Flags,
): void {
  for (let i = 0; i < rows; i++) {
    for (let k = rowStart[i], end = rowStart[i + 1]; k < end; k++) {
      const j = column[k];
      if (j === i) own[i] = values[k];
      if (j === i || held[i] || held[j]) continue;
      others[i] += Math.abs(values[k]);
      others[j] += Math.abs(values[k]);
    }
  }
}

/** Adds the diagonal of F' |weights| F. Returns how many weights are negative. */
export function addFactorSizes(
  out: Numbers,
  rows: i32,
  rowStart: Ints,
  column: Ints,
  values: Numbers,
  weights: Numbers,
): i32 {
  let negative = 0;
  for (let i = 0; i < rows; i++) {
    const weight = Math.abs(weights[i]);
    if (weights[i] < 0) negative++;
    for (let k = rowStart[i], end = rowStart[i + 1]; k < end; k++) out[column[k]] += weight * values[k] * values[k];
  }
  return negative;
}

/**
 * Completes the metric, which holds the diagonal with the factors' sizes, unless the size of `products` stands in for
 * those. Returns Gershgorin's bound.
 */
export function completeMetric(
  metric: Numbers,
  count: i32,
  own: Numbers,
  others: Numbers,
  products: f64,
  held: Flags,
  sizes: Numbers,
  significant: f64,
): f64 {
  let dominance: f64 = Infinity;
  for (let j = 0; j < count; j++) {
    const rest = products > 0 ? products : metric[j] - own[j];
    metric[j] = Math.max(Math.abs(own[j]) + others[j] + rest, significant / (sizes[j] * sizes[j]));
    if (!held[j]) dominance = Math.min(dominance, (own[j] - others[j]) / metric[j]);
  }
  return dominance;
}
