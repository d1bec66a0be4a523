// The loops of loops.ts in WebAssembly SIMD. Arguments of type usize are addresses, and 0 stands for an absent vector.
import { gather, sumOfLanes } from './sparse/finish.as';

export { finish } from './sparse/finish.as';
export { multiplyPanel } from './sparse/panel.as';
export { multiplySlices } from './sparse/slices.as';
export { addTriples, multiplyLoose, packTriples } from './sparse/triples.as';

/** `rowEnd` and `column` hold offsets in bytes: into `column`, and into `x`. */
export function multiply(
  rows: usize,
  rowEnd: usize,
  column: usize,
  values: usize,
  x: usize,
  out: usize,
  factor: f64,
  a: f64,
  u: usize,
  b: f64,
  v: usize,
  w: usize,
): f64 {
  let sum: f64 = 0;
  let at = column;
  for (let i: usize = 0; i < rows << 3; i += 8, rowEnd += 4) {
    const end = column + load<u32>(rowEnd);
    let pair = f64x2.splat(0);
    for (; at + 4 < end; at += 8, values += 16) {
      const inputs = gather(x + load<u32>(at), x + load<u32>(at, 4));
      pair = f64x2.add(pair, f64x2.mul(v128.load(values), inputs));
    }
    let total = sumOfLanes(pair);
    if (at < end) {
      total += load<f64>(values) * load<f64>(x + load<u32>(at));
      at += 4;
      values += 8;
    }
    total *= factor;
    if (u) total += a * load<f64>(u + i);
    if (v) total += b * load<f64>(v + i);
    store<f64>(out + i, total);
    if (w) sum += total * load<f64>(w + i);
  }
  return sum;
}

/** The bytes of the whole pairs in a vector. Each loop below ends with the odd entry, if there is one. */
function pairBytes(length: usize): usize {
  return (length >> 1) << 4;
}

export function add(length: usize, out: usize, a: f64, u: usize, b: f64, v: usize, w: usize): f64 {
  const first = f64x2.splat(a);
  const second = f64x2.splat(b);
  const last = pairBytes(length);
  let sum = f64x2.splat(0);
  for (let i: usize = 0; i < last; i += 16) {
    const total = f64x2.add(f64x2.mul(first, v128.load(u + i)), f64x2.mul(second, v128.load(v + i)));
    v128.store(out + i, total);
    if (w) sum = f64x2.add(sum, f64x2.mul(total, v128.load(w + i)));
  }
  if (length % 2 === 0) return sumOfLanes(sum);
  const odd = a * load<f64>(u + last) + b * load<f64>(v + last);
  store<f64>(out + last, odd);
  return sumOfLanes(sum) + (w ? odd * load<f64>(w + last) : 0);
}

export function advance(length: usize, alpha: f64, x: usize, p: usize, r: usize, q: usize): f64 {
  const step = f64x2.splat(alpha);
  const last = pairBytes(length);
  let sum = f64x2.splat(0);
  for (let i: usize = 0; i < last; i += 16) {
    v128.store(x + i, f64x2.add(v128.load(x + i), f64x2.mul(step, v128.load(p + i))));
    const residual = f64x2.sub(v128.load(r + i), f64x2.mul(step, v128.load(q + i)));
    v128.store(r + i, residual);
    sum = f64x2.add(sum, f64x2.mul(residual, residual));
  }
  if (length % 2 === 0) return sumOfLanes(sum);
  store<f64>(x + last, load<f64>(x + last) + alpha * load<f64>(p + last));
  const odd = load<f64>(r + last) - alpha * load<f64>(q + last);
  store<f64>(r + last, odd);
  return sumOfLanes(sum) + odd * odd;
}

export function subtract(length: usize, w: usize, alpha: f64, v: usize, beta: f64, previous: usize): f64 {
  const first = f64x2.splat(alpha);
  const second = f64x2.splat(beta);
  const last = pairBytes(length);
  let sum = f64x2.splat(0);
  for (let i: usize = 0; i < last; i += 16) {
    const part = f64x2.sub(v128.load(w + i), f64x2.mul(first, v128.load(v + i)));
    const rest = f64x2.sub(part, f64x2.mul(second, v128.load(previous + i)));
    v128.store(w + i, rest);
    sum = f64x2.add(sum, f64x2.mul(rest, rest));
  }
  if (length % 2 === 0) return sumOfLanes(sum);
  const odd = load<f64>(w + last) - alpha * load<f64>(v + last) - beta * load<f64>(previous + last);
  store<f64>(w + last, odd);
  return sumOfLanes(sum) + odd * odd;
}

export function reach(length: usize, x: usize, alpha: f64, p: usize, weights: usize): f64 {
  const step = f64x2.splat(alpha);
  const last = pairBytes(length);
  let sum = f64x2.splat(0);
  for (let i: usize = 0; i < last; i += 16) {
    const moved = f64x2.add(v128.load(x + i), f64x2.mul(step, v128.load(p + i)));
    sum = f64x2.add(sum, f64x2.mul(f64x2.mul(moved, v128.load(weights + i)), moved));
  }
  if (length % 2 === 0) return sumOfLanes(sum);
  const odd = load<f64>(x + last) + alpha * load<f64>(p + last);
  return sumOfLanes(sum) + odd * load<f64>(weights + last) * odd;
}
