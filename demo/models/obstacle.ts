import { expr, Model } from 'thalweg';

export function obstacle(n: number) {
  const model = new Model();
  const weight = model.parameter('weight', 0);
  const u = model.variables('u', [n, n], { start: 0.1 });
  const h = 1 / (n + 1);

  // The rim, just outside the grid, is at height 0.
  const rim = expr`stack(${u}[0], ${u}[-1],
    ${u}[:, 0], ${u}[:, -1])`;
  const down = expr`${u}[1:] - ${u}[:-1]`;
  const across = expr`${u}[:, 1:] - ${u}[:, :-1]`;
  const stretch = expr`sum(${down}^2) + sum(${across}^2) +
    sum(${rim}^2)`;
  model.minimize(
    expr`${stretch} / 2 + ${weight} * ${h * h} * sum(${u})`,
  );

  function set(to: Record<string, number>) {
    weight.value = to.load;
    u.set({
      lower: (i, j) => ground((i + 1) * h, (j + 1) * h, to),
    });
  }
  return { model, set };
}

/** Three domes on a floor. */
export function ground(
  x: number,
  y: number,
  { height, position }: Record<string, number>,
) {
  const dome = (a: number, b: number, radius: number) =>
    1 - ((x - a) ** 2 + (y - b) ** 2) / radius ** 2;
  const tallest = Math.max(
    dome(position, 0.32, 0.24),
    0.75 * dome(0.27, 0.7, 0.19),
    0.6 * dome(0.72, 0.74, 0.17),
  );
  return (height + 0.1) * Math.max(0, tallest) - 0.1;
}
