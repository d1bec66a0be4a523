// The arithmetic of shaders/real-double-single.wgsl.
import { highHalf, opaque, type Words } from './language.js';

type Real = Words;

export function real(words: Words): Real {
  return words;
}

export function widened(a: number): Real {
  return [a, 0];
}

export function rounded(a: Real): number {
  return a[0];
}

export function negated(a: Real): Real {
  return [-a[0], -a[1]];
}

export function renormalized(high: number, low: number): Real {
  const sum = opaque(high + low);
  return [sum, opaque(low - opaque(sum - high))];
}

export function add(a: Real, b: Real): Real {
  const sum = opaque(a[0] + b[0]);
  const fromB = opaque(sum - a[0]);
  const error = opaque(a[0] - opaque(sum - fromB)) + opaque(b[0] - fromB);
  return renormalized(sum, opaque(error + (a[1] + b[1])));
}

export function mul(a: Real, b: Real): Real {
  const product = opaque(a[0] * b[0]);
  const aHigh = highHalf(a[0]);
  const bHigh = highHalf(b[0]);
  const aLow = opaque(a[0] - aHigh);
  const bLow = opaque(b[0] - bHigh);
  const error = opaque(opaque(opaque(aHigh * bHigh - product) + aHigh * bLow) + aLow * bHigh) + aLow * bLow;
  return renormalized(product, opaque(error + (a[0] * b[1] + a[1] * b[0])));
}

export function div(a: Real, b: Real): Real {
  const first = opaque(a[0] / b[0]);
  const rest = add(a, negated(mul(b, widened(first))));
  return renormalized(first, rest[0] / b[0]);
}

export function root(a: Real): Real {
  if (a[0] <= 0) return widened(0);
  const first = widened(opaque(Math.sqrt(a[0])));
  const rest = add(a, negated(mul(first, first)));
  return renormalized(first[0], rest[0] / (2 * first[0]));
}
