import { expr, Model, sum } from '../model/index.js';

/** An obstacle problem in three dimensions, on a grid of n^3 variables. */
export function cube(n: number) {
  const model = new Model();
  const h = 1 / (n + 1);
  const ball = (...at: number[]) => 0.3 - 3 * Math.hypot(...at.map((i) => (i + 1) * h - 0.5)) ** 2;
  const u = model.variables('u', [n, n, n], {
    lower: ball,
    start: 0.4,
  });
  const at = (i: number, j: number, k: number) => (Math.min(i, j, k) < 0 || Math.max(i, j, k) >= n ? 0 : u.at(i, j, k));
  const stretch = sum(n + 1, (i) =>
    sum(n * n, (cell) => {
      const [j, k] = [Math.floor(cell / n), cell % n];
      return expr`(${at(i, j, k)} - ${at(i - 1, j, k)})^2 +
        (${at(j, i, k)} - ${at(j, i - 1, k)})^2 +
        (${at(j, k, i)} - ${at(j, k, i - 1)})^2`;
    }),
  );
  model.minimize(expr`${stretch} / 2 + ${h * h} * ${sum(u)}`);
  return model;
}
