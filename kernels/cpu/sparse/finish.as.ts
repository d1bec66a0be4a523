export function sumOfLanes(pair: v128): f64 {
  return f64x2.extract_lane(pair, 0) + f64x2.extract_lane(pair, 1);
}

/** The numbers at two addresses. */
export function gather(first: usize, second: usize): v128 {
  return v128.load64_lane(second, v128.load64_zero(first), 1);
}

/** out = factor totals + a u + b v. Returns out'w. An address of 0 stands for an absent vector. */
export function finish(
  length: usize,
  totals: usize,
  out: usize,
  factor: f64,
  a: f64,
  u: usize,
  b: f64,
  v: usize,
  w: usize,
): f64 {
  const factors = f64x2.splat(factor);
  const first = f64x2.splat(a);
  const second = f64x2.splat(b);
  const last = (length >> 1) << 4;
  let sum = f64x2.splat(0);
  for (let i: usize = 0; i < last; i += 16) {
    let total = f64x2.mul(factors, v128.load(totals + i));
    if (u) total = f64x2.add(total, f64x2.mul(first, v128.load(u + i)));
    if (v) total = f64x2.add(total, f64x2.mul(second, v128.load(v + i)));
    v128.store(out + i, total);
    if (w) sum = f64x2.add(sum, f64x2.mul(total, v128.load(w + i)));
  }
  if (length % 2 === 0) return sumOfLanes(sum);
  let odd = factor * load<f64>(totals + last);
  if (u) odd += a * load<f64>(u + last);
  if (v) odd += b * load<f64>(v + last);
  store<f64>(out + last, odd);
  return sumOfLanes(sum) + (w ? odd * load<f64>(w + last) : 0);
}
