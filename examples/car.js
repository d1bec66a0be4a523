// Predictive control: a car changes lanes and keeps its speed. Each period it plans 3 seconds ahead.
import { expr, Model, solve } from 'thalweg';
import { dynamics, rk4 } from 'thalweg/dynamics';

const [horizon, period, wheelbase, lane, cruise] = [30, 0.1, 2.7, 3.5, 15];
const car = ([, , heading, speed], [steer, push]) =>
  expr`stack(${speed} * cos(${heading}), ${speed} * sin(${heading}), ${speed} * tan(${steer}) / ${wheelbase}, ${push})`;

const model = new Model();
const now = model.parameters('now', [0, 0, 0, 10]);
const x = model.variables('x', [horizon + 1, 4]);
const u = model.variables('u', [horizon, 2], { lower: (_, i) => [-0.1, -4][i], upper: (_, i) => [0.1, 2][i] });
const motion = dynamics(model, 'motion', car, { states: x, controls: u, period });
model.constrain('start', expr`${x}[0] == ${now}`);
model.minimize(expr`sum((${x}[:, 1:] - ${[lane, 0, cruise]})^2) + sum(${[100, 0.1]} * ${u}^2)`);

let warmStart;
for (let step = 0; step < 60; step++) {
  const plan = await solve(model, { warmStart });
  if (plan.status !== 'optimal') throw new Error(plan.message);
  now.value = rk4(car, now.value, plan.value(expr`${u}[0]`), { period, steps: 10 });
  warmStart = motion.advance(plan);
}
const [along, across, , speed] = now.value.map((value) => value.toFixed(1));
console.log(`After ${along} m the car is ${across} m to the left, at ${speed} m/s.`);
