// A model that is written as .nl and read back.
import { expect, test } from 'vitest';
import { defineFunction, expr, interpolate, Model, readProblem, solve, sum, writeNl } from '../../src/index.js';
import { multiply } from '../../src/linalg/sparse.js';
import { isUnary, MATH_FUNCTIONS } from '../../src/model/graph/operations.js';
import { evaluate, expectClose, problemOf, vector } from '../model/support.js';

async function readBack(model) {
  const { nl, row, col } = await writeNl(model);
  return readProblem(nl, { rowNames: row, columnNames: col });
}

/** A constraint's constant moves to its bounds, so rows are compared by their distances from those. */
function numbersAt(problem, x) {
  const at = evaluate(
    problem,
    x,
    0.7,
    problem.constraintLower.map((_, i) => Math.cos(i)),
  );
  const v = vector(x.length, (j) => Math.cos(3 * j));
  const image = at.constraints.map(() => 0);
  multiply(at.jacobian, v, image);
  const gaps = (bounds) =>
    at.constraints.map((value, i) => (Number.isFinite(bounds[i]) ? value - bounds[i] : Math.sign(bounds[i])));
  return [
    [at.objective],
    at.gradient,
    gaps(problem.constraintLower),
    gaps(problem.constraintUpper),
    image,
    at.times(v),
  ];
}

async function expectSameBack(model, points) {
  const [problem, back] = [await problemOf(model), await readBack(model)];
  expect(back.warnings).toEqual(problem.warnings);
  for (const key of ['lower', 'upper', 'start', 'maximize']) expect(back[key], key).toEqual(problem[key]);
  for (const x of points ?? [problem.start]) {
    const expected = numbersAt(problem, x);
    numbersAt(back, x).forEach((values, k) => expectClose(values, expected[k], 1e-12));
  }
  return back;
}

function pair(write) {
  const model = new Model();
  model.minimize(write(...model.variables('x', 2)));
  return model;
}

test.each([...MATH_FUNCTIONS])('%s comes back with its derivatives', async (name, op) => {
  const strings = isUnary(op) ? [`${name}(`, ')'] : [`${name}(`, ',', ')'];
  const model = pair((x, y) => expr`${expr(strings, ...(isUnary(op) ? [x] : [x, y]))} * ${y}^2`);
  const problem = problemOf(model);
  const points = [-2.6, -0.5, 0.3, 1.7, 2.5].map((x) => [x, 1.4]).filter((x) => Number.isFinite(problem.objective(x)));
  expect(points.length).toBeGreaterThan(1);
  await expectSameBack(model, points);
});

test('conditions come back, as truths and as numbers', async () => {
  const model = pair(
    (x, y) =>
      expr`(${x} > 0 && !(${y} >= 2) || ${x} == ${y} ? ${x} * ${y} : ${y} % 0.7) + (${x} != 1) * ${y}^3 + (${x} ? min(${y}, Infinity) : -${y}^-2)`,
  );
  await expectSameBack(model, [[1, 1], [-1, 3], [0, 1.5], [2, 2]]); // prettier-ignore
});

test('tables come back, inside and outside their points', async () => {
  const [xs, ys] = [[-1, 0.2, 1, 3], [-2, 0, 0.7]]; // prettier-ignore
  const line = interpolate('line', xs, [1, 3, -1, 2]);
  const grid = interpolate(
    'grid',
    xs,
    ys,
    xs.map((x) => ys.map((y) => Math.sin(x + x * y))),
  );
  const model = pair((x, y) => expr`${line(grid(x, y))} + ${line(x)} * ${grid(y, x)}`);
  await expectSameBack(
    model,
    [-4, -0.3, 0.5, 2, 5].flatMap((x) => [-3, -1, 0.4, 1.2].map((y) => [x, y])),
  );
});

test('nested functions that repeat their arguments take linear room', async () => {
  const model = pair((x) => Array.from({ length: 30 }).reduce((inner) => expr`softplus(${inner})`, x));
  expect((await writeNl(model)).nl.length).toBeLessThan(20_000);
  await expectSameBack(model);
});

test('a long recurrence takes linear room', async () => {
  const model = new Model();
  const x = model.variables('x', 20_000, { start: Math.sin });
  let average = 0;
  model.minimize(sum(x, (item) => expr`cosh(${(average = expr`0.9 * ${average} + 0.1 * ${item} + 0.01`)})`));
  model.constrain('last', expr`${average} <= 1`);
  const [problem, back] = [problemOf(model), await readBack(model)];
  expect(back.objective(back.start)).toBeCloseTo(problem.objective(back.start), 8);
  expect([...back.linearRows]).toEqual([1]);
  expect(back.constraintUpper[0]).toBeCloseTo(0.9, 12);
});

function plant() {
  const model = new Model();
  const price = model.parameter('price', 2);
  const stock = model.variable('in stock', { lower: 1, upper: 1 });
  const x = model.variables('x', [4, 6], { lower: 0, upper: (i) => (i ? Infinity : 3), start: 0.2 });
  const free = model.variable('free');
  const total = sum(x, (item, k) => expr`${1 + k / 10} * ${item}`);
  const yields = sum(x, (item) => expr`log1p(${item})`);
  model.maximize(expr`${price} * ${yields} - ${total}^2 / 100 + ${stock} + 5 - ${free}`);
  model.constrain('budget', expr`${total} + 3 <= 10 * ${price}`);
  model.constrain('band', expr`1 <= ${yields} - ${stock} <= 20`);
  model.constraints('rows', 4, (i) => sum(6, (j) => x.at(i, j)), { lower: 1 });
  model.constrain('tie', expr`${free} == 2 * ${total} / 100`);
  return { model, price };
}

test('a model keeps its order, names, bounds, sense, shared parts and optimum', async () => {
  const { model } = plant();
  const back = await expectSameBack(model);
  expect([0, 8, 25].map(back.variableName)).toEqual(['in stock', 'x[1,1]', 'free']);
  expect([0, 2, 6].map(back.constraintName)).toEqual(['budget', 'rows[0]', 'tie']);
  expect([...back.linearRows]).toEqual([1, 0, 1, 1, 1, 1, 1]);
  const [found, expected] = [await solve(back), await solve(model)];
  expect(found.status).toBe('optimal');
  for (const key of ['x', 'multipliers']) expectClose(found[key], expected[key], 1e-6);
});

test('formulas over arrays come back', async () => {
  const model = new Model();
  const W = model.variables('W', [20, 3], { start: (i, j) => Math.sin(i + 2 * j) / 4 });
  const X = model.parameters('X', [40, 20], (i, j) => Math.cos(i * j));
  const bend = interpolate('bend', [-1, 0, 2], [1, 0, 3]);
  model.minimize(expr`sum(logsumexp(${X} @ ${W}, 1)) + sum(${bend(W)}) + norm(${W})`);
  model.constrain('near', expr`sum((${W}[1:] - ${W}[:-1])^2, 1) <= 4`);
  model.constrain('level', expr`${X} @ ${W}[:, 0] >= -1`);
  await expectSameBack(model);
});

test('a constraint that is switched off is an empty row, which no solver can fail on', async () => {
  const model = pair((x, y) => expr`(${x} + 1)^2 + ${y}^2`);
  const z = model.variable('z', { lower: -2, upper: -1 });
  model.constrain('off', expr`log(${z}) >= 1`).enabled = false;
  const back = await readBack(model);
  expect([back.constraintName(0), back.jacobianPattern.column.length]).toEqual(['off', 0]);
  expect((await solve(back)).status).toBe('optimal');
});

test('the header and the Jacobian declare what other solvers rely on', async () => {
  const lines = (await writeNl(plant().model)).nl.split('\n').map((line) => line.replace(/#.*/, '').trim());
  expect([1, 2, 4, 7, 9].map((k) => lines[k])).toEqual(['26 7 1 1 1', '2 1', '25 25 25', '98 26', '2 0 0 0 0']);
  // Its 24 variables enter through a defined variable.
  expect(lines.slice(lines.indexOf('J1 25')).slice(1, 3)).toEqual(['0 -1', '1 0']);
});

test('the file has the parameters as they were at the call', async () => {
  const { model, price } = plant();
  const expected = await writeNl(model);
  const writing = writeNl(model);
  price.value = 3;
  expect(await writing).toEqual(expected);
  expect(await writeNl(model)).not.toEqual(expected);
});

test('what cannot be written is refused by name', async () => {
  const twice = defineFunction('twice', { value: (a) => 2 * a, gradient: () => 2 });
  await expect(writeNl(pair((x) => twice(x)))).rejects.toThrow("function 'twice': an .nl file cannot hold JavaScript");
  await expect(writeNl({})).rejects.toThrow('writeNl takes a Model');
  const model = new Model();
  model.constrain('bad', expr`${model.variable('x')} * log(${model.parameter('p', -1)}) <= 1`);
  await expect(writeNl(model)).rejects.toThrow("constraint 'bad' cannot be written: a number in it is NaN");
});
