import { expr, Model } from 'thalweg';

/** Bumps on a 14 by 14 grid, and their width. */
const [SIDE, WIDTH] = [14, 0.17];

export function classifier(n: number) {
  const model = new Model();
  const ridge = model.parameter('ridge', 1);
  const labels = model.parameters('labels', n, 1);
  const w = model.variables('w', SIDE * SIDE);

  // Logistic regression. X is dense: n rows, 196 columns.
  const X = spirals(n).map(([x, y]) => features(x, y));
  const loss = expr`mean(softplus(
    -${labels} * (${X} @ ${w})))`;
  model.minimize(expr`${loss} + ${ridge} * sum(${w}^2)`);

  function set(to: Record<string, number>) {
    ridge.value = 10 ** to.ridge;
    labels.set(
      Array.from({ length: n }, (_, i) => labelOf(i, to)),
    );
  }
  return { model, set };
}

export function features(x: number, y: number) {
  const at = (k: number) => (2 * k) / (SIDE - 1) - 1;
  return new Float64Array(SIDE * SIDE).map((_, k) => {
    const dx = x - at(k % SIDE);
    const dy = y - at(Math.floor(k / SIDE));
    return Math.exp(-(dx * dx + dy * dy) / WIDTH ** 2);
  });
}

/** The even points lie on one arm, the odd on the other. */
export function spirals(n: number) {
  return Array.from({ length: n }, (_, i) => {
    const t = Math.sqrt((i + 1) / n);
    const r = 0.86 * t + 0.2 * (scatter(i) - 0.5);
    const angle = 9 * t + Math.PI * i;
    return [r * Math.cos(angle), r * Math.sin(angle)];
  });
}

export function labelOf(
  i: number,
  { wrong }: Record<string, number>,
) {
  const isWrong = scatter(i + 0.5) < wrong;
  return (i % 2 ? 1 : -1) * (isWrong ? -1 : 1);
}

/** Looks random, from 0 to 1. */
function scatter(i: number) {
  return Math.abs(1e4 * Math.sin(i * i + 1)) % 1;
}
