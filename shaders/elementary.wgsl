// Elementary functions to about 1e-6, relative to their values. WGSL promises its sine and cosine to 2^-11 only, bounds
// the error of its logarithm near 1 only absolutely, and leaves a power of a negative number undefined.

// Stands in for infinity. The host takes a Hessian of this size as beyond f32.
const HUGE = 1e37;

// sin(a + quarters pi / 2), by Taylor's series within an eighth of a turn. Pi / 2 is in three parts, whose products
// with a small whole number are exact.
fn turned(a: f32, quarters: i32) -> f32 {
  let k = round(0.6366197724 * a);
  let r = ((a - 1.5703125 * k) - 4.837512969970703125e-4 * k) - 7.549789954891882e-8 * k;
  let s = r * r;
  let odd = r * (1 - s / 6 * (1 - s / 20 * (1 - s / 42 * (1 - s / 72))));
  let even = 1 - s / 2 * (1 - s / 12 * (1 - s / 30 * (1 - s / 56)));
  let quadrant = (i32(k) + quarters) & 3;
  return select(odd, even, (quadrant & 1) == 1) * select(1.0, -1.0, quadrant >= 2);
}

fn sine(a: f32) -> f32 { return turned(a, 0); }
fn cosine(a: f32) -> f32 { return turned(a, 1); }
fn tangent(a: f32) -> f32 { return sine(a) / cosine(a); }

// log(1 + a) = 2 atanh(a / (2 + a)), for |a| up to 1 / 2.
fn logNearOne(a: f32) -> f32 {
  let u = a / (2 + a);
  let s = u * u;
  return 2 * u * (1 + s * (1.0 / 3 + s * (1.0 / 5 + s * (1.0 / 7 + s * (1.0 / 9 + s * (1.0 / 11 + s / 13))))));
}

fn logarithm(a: f32) -> f32 { return select(log(a), logNearOne(a - 1), abs(a - 1) < 0.5); }
fn logOfOnePlus(a: f32) -> f32 { return select(log(1 + a), logNearOne(a), abs(a) < 0.5); }

fn expMinusOne(a: f32) -> f32 {
  let series = a * (1 + a / 2 * (1 + a / 3 * (1 + a / 4 * (1 + a / 5 * (1 + a / 6 * (1 + a / 7))))));
  return select(exp(a) - 1, series, abs(a) < 0.5);
}

fn hyperbolicSine(a: f32) -> f32 { return (expMinusOne(a) - expMinusOne(-a)) / 2; }
fn hyperbolicCosine(a: f32) -> f32 { return (exp(a) + exp(-a)) / 2; }

fn hyperbolicTangent(a: f32) -> f32 {
  let fall = expMinusOne(-2 * abs(a));
  return -sign(a) * fall / (2 + fall);
}

fn sigmoid(a: f32) -> f32 { return exp(min(a, 0)) / (1 + exp(-abs(a))); }
fn softplus(a: f32) -> f32 { return max(a, 0) + logOfOnePlus(exp(-abs(a))); }

fn power(a: f32, b: f32) -> f32 {
  if (a == 0) { return select(select(HUGE, 1.0, b == 0), 0.0, b > 0); }
  let size = exp(b * logarithm(abs(a)));
  return select(size, -size, a < 0 && fract(b / 2) != 0);
}

fn cubeRoot(a: f32) -> f32 { return sign(a) * power(abs(a), 1.0 / 3); }
fn hypotenuse(a: f32, b: f32) -> f32 { return sqrt(a * a + b * b); }
