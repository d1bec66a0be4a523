/** The passes of vector.ts and select.ts. */

/** From this length on, a dot product takes four terms at a time, since each addition to the total waits for the last. */
const UNROLLED = 16384;

export function dot(count: i32, a: Numbers, b: Numbers): f64 {
  let total: f64 = 0;
  let i = 0;
  for (const end = count < UNROLLED ? 0 : count - 3; i < end; i += 4)
    total += a[i] * b[i] + a[i + 1] * b[i + 1] + (a[i + 2] * b[i + 2] + a[i + 3] * b[i + 3]);
  for (; i < count; i++) total += a[i] * b[i];
  return total;
}

export function norm1(count: i32, a: Numbers): f64 {
  let total: f64 = 0;
  for (let i = 0; i < count; i++) total += Math.abs(a[i]);
  return total;
}

export function normInf(count: i32, a: Numbers): f64 {
  let largest: f64 = 0;
  for (let i = 0; i < count; i++) {
    const size = Math.abs(a[i]);
    if (!(size <= largest)) {
      if (size !== size) return NaN;
      largest = size;
    }
  }
  return largest;
}

/** This and the next two give `count` when there is no such entry. */
export function firstNotFinite(count: i32, a: Numbers): i32 {
  for (let i = 0; i < count; i++) if (!(Math.abs(a[i]) < Infinity)) return i;
  return count;
}

export function firstDifference(count: i32, a: Numbers, b: Numbers): i32 {
  for (let i = 0; i < count; i++) if (a[i] !== b[i]) return i;
  return count;
}

export function firstOtherThan(count: i32, a: Numbers, value: f64): i32 {
  for (let i = 0; i < count; i++) if (a[i] !== value) return i;
  return count;
}

export function addScaled(out: Numbers, count: i32, factor: f64, a: Numbers): void {
  for (let i = 0; i < count; i++) out[i] += factor * a[i];
}

export function combine(out: Numbers, count: i32, a: Numbers, factor: f64, b: Numbers): void {
  for (let i = 0; i < count; i++) out[i] = a[i] + factor * b[i];
}

export function scale(out: Numbers, count: i32, factor: f64, a: Numbers): void {
  for (let i = 0; i < count; i++) out[i] = factor * a[i];
}

export function times(out: Numbers, count: i32, a: Numbers, b: Numbers): void {
  for (let i = 0; i < count; i++) out[i] = a[i] * b[i];
}

export function divide(out: Numbers, count: i32, a: Numbers, b: Numbers): void {
  for (let i = 0; i < count; i++) out[i] = a[i] / b[i];
}

export function fillRandom(out: Numbers, count: i32, state: i32): void {
  for (let i = 0; i < count; i++) {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    const whole: f64 = state;
    out[i] = (whole + 0.5) / 2147483648;
  }
}

export function gather(out: Numbers, count: i32, from: Numbers, indices: Ints): void {
  for (let k = 0; k < count; k++) out[k] = from[indices[k]];
}

export function scatter(out: Numbers, count: i32, from: Numbers, indices: Ints): void {
  for (let k = 0; k < count; k++) out[indices[k]] = from[k];
}

export function clamp(value: f64, lower: f64, upper: f64): f64 {
  return value < lower ? lower : value > upper ? upper : value;
}

/** `Math.max`, for a running maximum that seldom rises. A NaN stays. */
export function larger(largest: f64, value: f64): f64 {
  return value <= largest ? largest : Math.max(largest, value);
}

export function weightedDot(count: i32, a: Numbers, weights: Numbers, b: Numbers): f64 {
  let total: f64 = 0;
  for (let j = 0; j < count; j++) total += a[j] * weights[j] * b[j];
  return total;
}
