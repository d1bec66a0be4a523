import { expr, Model } from 'thalweg';

export function pendulum(n: number) {
  const model = new Model();
  const step = model.parameter('step', 0);
  // A first guess: swings that grow.
  const angle = model.variables('angle', n + 1, {
    start: (t) =>
      Math.PI *
      (t / n) ** 1.5 *
      Math.cos(12 * (1 - t / n) ** 1.3),
  });
  const speed = model.variables('speed', n + 1);
  const torque = model.variables('torque', n);

  // From hanging at rest to standing at rest.
  angle.at(0).set({ lower: 0, upper: 0 });
  speed.at(0).set({ lower: 0, upper: 0 });
  angle.at(n).set({ lower: Math.PI, upper: Math.PI });
  speed.at(n).set({ lower: 0, upper: 0 });

  // The midpoint rule.
  const change = (v: typeof angle) =>
    expr`${v}[1:] - ${v}[:-1]`;
  const middle = (v: typeof angle) =>
    expr`(${v}[1:] + ${v}[:-1]) / 2`;
  model.constrain(
    'turn',
    expr`${change(angle)} == ${step} * ${middle(speed)}`,
  );
  model.constrain(
    'swing',
    expr`${change(speed)} ==
      ${step} * (${torque} - sin(${middle(angle)}))`,
  );
  model.minimize(expr`${step} * sum(${torque}^2)`);

  function set(to: Record<string, number>) {
    step.value = to.duration / n;
    torque.set({ lower: -to.torque, upper: to.torque });
  }
  return { model, set };
}
