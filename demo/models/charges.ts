import { expr, Model } from 'thalweg';

export function charges(n: number) {
  const model = new Model();
  const field = model.parameter('field', 0);
  const first = model.parameter('first', 1);
  // They start crowded on one side.
  const p = model.variables('p', [n, 3], {
    start: (i, axis) => {
      const [z, turn] = [1 - (0.9 * (i + 0.5)) / n, i * i];
      const r = Math.sqrt(1 - z * z);
      return [r * Math.cos(turn), r * Math.sin(turn), z][
        axis
      ];
    },
  });

  // Every pair of the charges after the first.
  const [a, b]: number[][] = [[], []];
  for (let i = 2; i < n; i++) {
    for (let j = 1; j < i; j++) {
      a.push(i);
      b.push(j);
    }
  }
  const energy = (apart: ReturnType<typeof expr>) =>
    expr`sum(1 / sqrt(sum(${apart}^2, axis=1)))`;
  const repulsion = expr`
    ${first} * ${energy(expr`${p}[1:] - ${p}[0]`)} +
    ${energy(expr`${p}[${a}] - ${p}[${b}]`)}`;
  model.minimize(
    expr`${repulsion} / ${n} + ${field} * sum(${p}[:, 2])`,
  );
  model.constrain('sphere', expr`sum(${p}^2, axis=1) == 1`);

  function set(to: Record<string, number>) {
    field.value = to.field;
    first.value = to.charge;
  }
  return { model, set };
}
