// The arithmetic of every kernel, on unevaluated sums of two f32 (Dekker, Numer. Math. 18, 1971): about 45 bits, in the
// range of f32. In exact algebra each error term is zero, and WGSL lets a compiler use that. So every result whose
// rounding matters is made opaque.
alias Real = vec2f;

fn real(words: vec2f) -> Real { return words; }
fn rounded(a: Real) -> f32 { return a.x; }

fn opaque(a: f32) -> f32 { return bitcast<f32>(bitsOf(a)); }

fn renormalized(high: f32, low: f32) -> Real {
  let sum = opaque(high + low);
  return vec2f(sum, opaque(low - opaque(sum - high)));
}

fn add(a: Real, b: Real) -> Real {
  let sum = opaque(a.x + b.x);
  let fromB = opaque(sum - a.x);
  let error = opaque(a.x - opaque(sum - fromB)) + opaque(b.x - fromB);
  return renormalized(sum, opaque(error + (a.y + b.y)));
}

// Twelve bits and the rest, so that the product of two halves is exact. `fma` need not be fused, and is of no use here.
fn halves(a: f32) -> vec2f {
  let high = bitcast<f32>(bitcast<u32>(a) & 0xfffff000u);
  return vec2f(high, opaque(a - high));
}

fn mul(a: Real, b: Real) -> Real {
  let product = opaque(a.x * b.x);
  let u = halves(a.x);
  let v = halves(b.x);
  let error = opaque(opaque(opaque(u.x * v.x - product) + u.x * v.y) + u.y * v.x) + u.y * v.y;
  return renormalized(product, opaque(error + (a.x * b.y + a.y * b.x)));
}

fn div(a: Real, b: Real) -> Real {
  let first = opaque(a.x / b.x);
  let rest = add(a, -mul(b, vec2f(first, 0)));
  return renormalized(first, rest.x / b.x);
}

fn root(a: Real) -> Real {
  if (a.x <= 0) { return Real(); }
  let first = vec2f(opaque(sqrt(a.x)), 0);
  let rest = add(a, -mul(first, first));
  return renormalized(first.x, rest.x / (2 * first.x));
}
