import { expr, Model } from 'thalweg';

/** `xs` ascend. Each guess is the index of a peak's top. */
export function fit(
  xs: number[],
  ys: number[],
  guesses: number[],
) {
  const [left, right] = [xs[0], xs[xs.length - 1]];
  const low = Math.min(...ys);
  const range = Math.max(...ys) - low || 1;
  const span = right - left;
  const n = guesses.length;

  const model = new Model();
  const cutoff = model.parameter('cutoff', 1);
  const base = model.variable('base', { start: low });
  const rise = model.variable('rise');
  const height = model.variables('height', n, {
    lower: 0,
    upper: 3 * range,
    start: (k) => (ys[guesses[k]] - low) / 2,
  });
  const centre = model.variables('centre', n, {
    lower: left - span / 2,
    upper: right + span / 2,
    start: (k) => xs[guesses[k]],
  });
  const width = model.variables('width', n, {
    upper: span,
    start: span / 12,
  });

  // A row for each point, and a column for each peak.
  const peaks = expr`${height} *
    exp(-((${xs}[:, None] - ${centre}) / ${width})^2)`;
  const line = expr`${base} +
    ${rise} * ((${xs} - ${left}) / ${span})`;
  const miss = expr`
    (${line} + sum(${peaks}, axis=1) - ${ys}) / ${range}`;
  // A miss counts as its square up to the cutoff, and by
  // its size beyond, so outliers pull little.
  model.minimize(
    expr`sum(sqrt(${cutoff}^2 + ${miss}^2) - ${cutoff})`,
  );

  function set(to: Record<string, number>) {
    cutoff.value = to.cutoff;
    width.set({ lower: to.narrowest * span });
  }
  return { model, set };
}
