/** The passes that find and apply the scale of a system's variables. A scale of zero masks its variable. */

/** metric = |metric + diagonal|. Returns how many sums were not positive. */
export function addToMetric(metric: Numbers, count: i32, diagonal: Numbers): i32 {
  let others = 0;
  for (let j = 0; j < count; j++) {
    const entry = diagonal[j] === Infinity ? Infinity : metric[j] + diagonal[j];
    if (!(entry > 0)) others++;
    metric[j] = Math.abs(entry);
  }
  return others;
}

export function raiseMetric(metric: Numbers, count: i32, least: Numbers): void {
  for (let j = 0; j < count; j++) if (metric[j] < least[j]) metric[j] = least[j];
}

/** metric = metric^(-1/2), or 1 where it is 0. */
export function invertRoots(metric: Numbers, count: i32): void {
  for (let j = 0; j < count; j++) metric[j] = metric[j] === 0 ? 1 : 1 / Math.sqrt(metric[j]);
}

/** scale = metric^(-1/2), or 0 where the diagonal is infinite. Returns how many entries that changed. */
export function scaleOfMetric(scale: Numbers, count: i32, metric: Numbers, diagonal: Numbers): i32 {
  let changed = 0;
  for (let j = 0; j < count; j++) {
    const next: f64 = diagonal[j] === Infinity ? 0 : metric[j] === 1 ? 1 : 1 / Math.sqrt(metric[j]);
    if (next !== scale[j]) changed++;
    scale[j] = next;
  }
  return changed;
}

export function countMasked(count: i32, scale: Numbers): i32 {
  let masked = 0;
  for (let j = 0; j < count; j++) if (scale[j] === 0) masked++;
  return masked;
}

/** `factor` times a gradient in the scaled variables, or a point in the original ones. */
export function applyScale(out: Numbers, count: i32, scale: Numbers, factor: f64, values: Numbers): void {
  for (let j = 0; j < count; j++) out[j] = scale[j] === 0 ? 0 : factor * scale[j] * values[j];
}

/** A point in the scaled variables, or a gradient in the original ones. */
export function undoScale(out: Numbers, count: i32, scale: Numbers, values: Numbers): void {
  for (let j = 0; j < count; j++) out[j] = scale[j] === 0 ? 0 : values[j] / scale[j];
}

/** A diagonal norm in the scaled variables. */
export function scaleNorm(out: Numbers, count: i32, scale: Numbers, norm: Numbers): void {
  for (let j = 0; j < count; j++) out[j] = scale[j] === 0 ? 0 : norm[j] * scale[j] * scale[j];
}

/**
 * outScale = factor scale, and outDiagonal = the diagonal in those variables. No vector has a component on a masked
 * variable, and a diagonal of 1 there keeps preconditioners definite.
 */
export function scaleDiagonal(
  outScale: Numbers,
  outDiagonal: Numbers,
  count: i32,
  scale: Numbers,
  factor: f64,
  diagonal: Numbers,
): void {
  for (let j = 0; j < count; j++) {
    const own = factor * scale[j];
    outScale[j] = own;
    outDiagonal[j] = own === 0 ? 1 : diagonal[j] * own * own;
  }
}

/** The largest entry of a diagonal in the scaled variables. */
export function largestScaled(count: i32, scale: Numbers, diagonal: Numbers): f64 {
  let largest: f64 = 0;
  for (let j = 0; j < count; j++) {
    const size = Math.abs(diagonal[j]) * scale[j] * scale[j];
    // A mask may give NaN, which is never the larger.
    if (size > largest) largest = size;
  }
  return largest;
}
