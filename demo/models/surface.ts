import { expr, Model } from 'thalweg';

export function surface(n: number) {
  const model = new Model();
  const push = model.parameter('push', 0);
  const z = model.variables('z', [n, n]);
  const h = 1 / (n - 1);

  // Each cell is two triangles.
  const triangles = (corner: ReturnType<typeof expr>) =>
    expr`sum(sqrt(${h * h} +
      (${corner} - ${z}[:-1, :-1])^2 +
      (${corner} - ${z}[1:, 1:])^2))`;
  const below = triangles(expr`${z}[1:, :-1]`);
  const above = triangles(expr`${z}[:-1, 1:]`);
  const area = expr`${h / 2} * (${below} + ${above})`;
  const volume = expr`${h * h} * sum(${z})`;
  model.minimize(expr`${area} - ${push} * ${volume}`);

  // Equal bounds fix the rim to a wavy wire.
  function set(to: Record<string, number>) {
    const wire = (free: number) => (i: number, j: number) => {
      if (i % (n - 1) && j % (n - 1)) return free;
      const angle = Math.atan2(i * h - 0.5, j * h - 0.5);
      return to.amplitude * Math.cos(to.waves * angle);
    };
    z.set({ lower: wire(-Infinity), upper: wire(Infinity) });
    push.value = to.pressure;
  }
  return { model, set };
}
