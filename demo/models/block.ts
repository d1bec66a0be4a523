import { expr, Model, sum } from 'thalweg';

/** Springs join each node to its 18 nearest. */
const SPRINGS = [
  [1, 0, 0],
  [0, 1, 0],
  [0, 0, 1],
  [1, 1, 0],
  [1, -1, 0],
  [1, 0, 1],
  [1, 0, -1],
  [0, 1, 1],
  [0, 1, -1],
];
export const RADIUS = 0.3;

export function block(n: number) {
  const model = new Model();
  const shape = [n, n, Math.ceil(n / 2)];
  const h = 1 / (n - 1);
  // How far each node moves along x, y and z.
  const u = model.variables('u', [...shape, 3]);

  const energy = sum(SPRINGS, (d) => {
    // One end of all the springs that point along d.
    const end = (side: number, axis: number) => {
      const [[a, b], [c, e], [f, g]] = d.map((s, k) => [
        side * s > 0 ? 1 : 0,
        shape[k] - (side * s < 0 ? 1 : 0),
      ]);
      return expr`
        ${u}[${a}:${b}, ${c}:${e}, ${f}:${g}, ${axis}]`;
    };
    const axes = [0, 1, 2].filter((k) => d[k] !== 0);
    const stretch = sum(
      axes,
      (k) => expr`${d[k]} * (${end(1, k)} - ${end(-1, k)})`,
    );
    return expr`sum(${stretch}^2) / ${axes.length}`;
  });
  model.minimize(expr`${h / 2} * ${energy}`);

  // The base is glued down. The top stays below the ball.
  function set(to: Record<string, number>) {
    const top = shape[2] - 1;
    u.set({
      lower: (_i, _j, k) => (k === 0 ? 0 : -Infinity),
      upper: (i, j, k, axis) => {
        if (k === 0) return 0;
        if (k < top || axis < 2) return Infinity;
        return ball(i * h, j * h, to);
      },
    });
  }
  return { model, set };
}

/** The ball's underside, from the top at rest. */
export function ball(
  x: number,
  y: number,
  to: Record<string, number>,
) {
  const rest =
    RADIUS ** 2 - (x - to.x) ** 2 - (y - to.y) ** 2;
  if (rest < 0) return Infinity;
  return RADIUS - Math.sqrt(rest) - to.depth;
}
