// Small problems with known answers, which every method must solve.
import { expr, Model, sum } from '../../src/index.js';

/** A model of the variables given as { name: settings or start }, which `state` fills in. */
export function modelOf(variables, state) {
  const model = new Model();
  const entries = Object.entries(variables).map(([name, settings]) => [
    name,
    model.variable(name, typeof settings === 'number' ? { start: settings } : settings),
  ]);
  state(model, Object.fromEntries(entries));
  return model;
}

/** Problem 71 of Hock and Schittkowski, "Test examples for nonlinear programming codes" (1981). */
export function hs71() {
  const model = new Model();
  const x = model.variables('x', 4, { lower: 1, upper: 5, start: [1, 5, 5, 1] });
  const [a, b, c, d] = [0, 1, 2, 3].map((j) => x.at(j));
  model.minimize(expr`${a} * ${d} * (${a} + ${b} + ${c}) + ${c}`);
  model.constrain('product', expr`${a} * ${b} * ${c} * ${d} >= 25`);
  model.constrain('sphere', expr`${sum(4, (j) => expr`${x.at(j)}^2`)} == 40`);
  return model;
}

/** Each has its model, its optimal objective, and where they are unique, x and the shadow prices. */
export const KNOWN = {
  'Hock-Schittkowski 71': {
    model: hs71,
    objective: 17.0140173,
    x: [1, 4.7429996, 3.82115, 1.3794083],
    multipliers: [0.5522937, -0.1614686],
  },
  "Rosenbrock's valley": {
    linearRows: true,
    model: () =>
      modelOf({ x: -1.2, y: 1 }, (model, { x, y }) => model.minimize(expr`100 * (${y} - ${x}^2)^2 + (1 - ${x})^2`)),
    objective: 0,
    x: [1, 1],
  },
  'a maximum over a range, with a fixed variable': {
    linearRows: true,
    model: () =>
      modelOf({ x: 0, y: { upper: 4 }, w: { lower: 2, upper: 2 } }, (model, { x, y, w }) => {
        model.maximize(expr`-(${x} - 3)^2 - (${y} - 3)^2 + ${w}`);
        model.constrain('band', expr`1 <= ${x} + ${y} + ${w} <= 4`);
      }),
    objective: -6,
    x: [1, 1, 2],
    multipliers: [4],
  },
  'a linear program': {
    linearRows: true,
    model: () =>
      modelOf({ x: { lower: 0, upper: 4 }, y: { lower: 0 } }, (model, { x, y }) => {
        model.minimize(expr`-3 * ${x} - 5 * ${y}`);
        model.constrain(expr`${x} + 2 * ${y} <= 14`);
        model.constrain(expr`3 * ${x} + 2 * ${y} <= 18`);
      }),
    objective: -36,
    x: [2, 6],
    multipliers: [-2.25, -0.25],
  },
  'equations alone': {
    model: () =>
      modelOf({ x: 2, y: 0.5 }, (model, { x, y }) => {
        model.constrain(expr`${x}^2 + ${y}^2 == 2`);
        model.constrain(expr`${x} - ${y} == 0`);
      }),
    objective: 0,
    x: [1, 1],
  },
  'a start at a saddle': {
    linearRows: true,
    model: () => modelOf({ x: 1, y: 0 }, (model, { x, y }) => model.minimize(expr`${x}^2 - ${y}^2 + ${y}^4 / 2`)),
    objective: -0.5,
  },
};

/** A model from formulas in text. A variable is its start, or [start, lower, upper]. */
export function modelFrom({ variables, minimize, maximize, rows = [] }) {
  const model = new Model();
  const named = {};
  for (const [name, settings] of Object.entries(variables)) {
    const [start, lower, upper] = [settings].flat();
    named[name] = model.variable(name, { start, lower, upper });
  }
  const formula = (text) => {
    const parts = text.split(/(?<![\w.])([a-z])\b/);
    const strings = parts.filter((_, k) => k % 2 === 0);
    const items = parts.filter((_, k) => k % 2 === 1).map((name) => named[name]);
    return expr(Object.assign(strings, { raw: strings }), ...items);
  };
  if (minimize) model.minimize(formula(minimize));
  if (maximize) model.maximize(formula(maximize));
  for (const row of rows) model.constrain(formula(row));
  return model;
}
