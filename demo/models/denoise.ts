import { expr, Model } from 'thalweg';

export function denoise(rows: number, columns: number) {
  const model = new Model();
  const size = [rows, columns];
  const smoothing = model.parameter('smoothing', 0);
  const seen = model.parameters('seen', size, 0);
  const u = model.variables('u', size, {
    lower: 0,
    upper: 1,
    start: 0.5,
  });

  const misfit = expr`sum((${u} - ${seen})^2)`;
  // Total variation, with its corner rounded off.
  const variation = expr`sum(sqrt(0.02^2 +
    (${u}[1:, :-1] - ${u}[:-1, :-1])^2 +
    (${u}[:-1, 1:] - ${u}[:-1, :-1])^2))`;
  model.minimize(
    expr`${misfit} / 2 + ${smoothing} * ${variation}`,
  );

  /** Greys run from 0 to 1, row by row. */
  function set(greys: Float64Array, weight: number) {
    seen.set(greys);
    smoothing.value = weight;
  }
  return { model, set };
}
