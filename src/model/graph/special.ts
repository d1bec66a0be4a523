// Functions that `Math` lacks. None overflows, and each keeps its digits where it is small.

export function sigmoid(a: number): number {
  const fall = Math.exp(-Math.abs(a));
  return (a < 0 ? fall : 1) / (1 + fall);
}

export function softplus(a: number): number {
  return Math.max(a, 0) + Math.log1p(Math.exp(-Math.abs(a)));
}

/** Below this size erf is a series, and from there on 1 less a continued fraction. So many terms give all digits. */
export const ERF = { series: 2, seriesTerms: 30, fractionTerms: 50 };

/** By 7.1.6 and 7.1.14 of Abramowitz and Stegun. Neither has a term that cancels. */
export function erf(a: number): number {
  const size = Math.abs(a);
  const bell = Math.exp(-a * a) / Math.sqrt(Math.PI);
  if (size < ERF.series) {
    let series = 1;
    for (let k = ERF.seriesTerms; k > 0; k--) series = 1 + (series * a * a) / (k + 0.5);
    return 2 * a * bell * series;
  }
  let fraction = size;
  for (let k = ERF.fractionTerms; k > 0; k--) fraction = size + k / 2 / fraction;
  return Math.sign(a) * (1 - bell / fraction);
}
