// Random formulas with kinks in every kind of position.
import { expect, test } from 'vitest';
import { expr, Model, solve } from '../../src/index.js';
import { formula } from '../arrays/random-formulas.js';
import { random, range } from '../krylov/dense.js';
import { evaluate, problemOf } from '../model/support.js';

const SEEDS = Number(process.env.SEEDS ?? 40);
const UNARY = [
  'abs(#)',
  'abs(#)',
  '-(#)',
  'max(#, 0.2)',
  'min(0, #)',
  'exp((#) / 4)',
  '(#)^2',
  '(#)^3 / 9',
  'atan(#)',
  'sin(#)',
  '1 / (1 + abs(#))',
];
const BINARY = ['(#) + (#)', '(#) + (#)', '(#) - (#)', '(#) * (#)', 'max(#, #)', 'min(#, #)', '(#) / (1 + (#)^2)'];
const MIXING = ['(#)[::-1]', 'max(#) + 0 * #', 'min(#) - #', 'sum(#) - #'];
const BOUNDS = [
  [-2, 2],
  [0, 2],
  [-2, 0],
  [0.5, 2],
  [-2, 2],
];

/** With arrays, or with the same kinds of term over scalars. */
function randomModel(seed) {
  const rand = random(seed);
  const pick = (list) => list[Math.floor(((rand() + 1) / 2) * list.length)];
  const model = new Model();
  const bounds = range(3, () => pick(BOUNDS));
  const x = model.variables('x', 3, { lower: (j) => bounds[j][0], upper: (j) => bounds[j][1], start: () => rand() });
  const isArray = seed % 2 === 0;
  const made = [];
  const data = () => (isArray ? range(3, () => pick([1, -1, 0, rand()])) : pick([1, -1, rand()]));
  const leaf = () => expr`${isArray ? x : x.at(pick([0, 1, 2]))} - ${data()}`;
  const term = (depth) => {
    if (depth === 0) return made.length > 0 && rand() > 0.6 ? pick(made) : leaf();
    const kind = rand();
    const text = pick(kind < 0 ? UNARY : kind < 0.7 || !isArray ? BINARY : MIXING);
    const operands = range(text.split('#').length - 1, () => term(depth - 1));
    made.push(rand() > 0.6 ? expr`${data()} * ${formula(text, ...operands)}` : formula(text, ...operands));
    return made.at(-1);
  };
  const cost = expr`sum(${term(3)} + abs(${leaf()})) + ${x} @ ${x} / 4`;
  const sense = rand() > 0 ? 1 : -1;
  if (sense > 0) model.minimize(cost);
  else model.maximize(expr`-${cost}`);
  if (rand() > 0) model.constrain(expr`${term(2)} <= 1`);
  return { model, rand, sense };
}

const inside = ({ lower, upper }, x) => x.map((value, j) => Math.min(upper[j], Math.max(lower[j], value)));
const violationOf = ({ constraintLower, constraintUpper }, values) =>
  values.reduce((most, value, i) => Math.max(most, constraintLower[i] - value, value - constraintUpper[i]), 0);

test('with each term at its true value, the lifted functions are the stated ones and the new rows hold', async () => {
  let lifted = 0;
  for (let seed = 1; seed <= 3 * SEEDS; seed++) {
    const { model, rand } = randomModel(seed);
    const problem = await problemOf(model);
    const formulas = await problem.formulas(problem);
    for (const paired of formulas ? [undefined, formulas.kinks(problem.start)] : []) {
      const lifting = await formulas.lifting(problem.start, paired);
      if (!lifting) continue;
      lifted++;
      const x = inside(
        problem,
        problem.start.map(() => 2 * rand()),
      );
      const point = lifting.tight(x);
      const [stated, own] = [evaluate(problem, x), evaluate(lifting.problem, point)];
      const close = (value) => expect.closeTo(value, 9 - Math.log10(1 + Math.abs(value)));
      expect([own.objective, ...own.constraints.subarray(0, stated.constraints.length)], `${seed}`).toEqual(
        [stated.objective, ...stated.constraints].map(close),
      );
      own.constraints.fill(0, 0, stated.constraints.length);
      expect(violationOf(lifting.problem, own.constraints), `${seed}`).toBeLessThan(1e-9);
      expect(inside(lifting.problem, point), `${seed}`).toEqual(point);
    }
  }
  expect(lifted).toBeGreaterThan(3 * SEEDS);
});

test('nearly all are solved, and no point near an optimum is better', async () => {
  const unsolved = [];
  for (let seed = 1; seed <= SEEDS; seed++) {
    const { model, rand, sense } = randomModel(seed);
    const [problem, result] = [await problemOf(model), await solve(model)];
    if (result.status !== 'optimal') {
      if (result.status !== 'infeasible') unsolved.push(`${seed}: ${result.message}`);
      continue;
    }
    expect(violationOf(problem, evaluate(problem, result.x).constraints), `${seed}`).toBeLessThan(1e-7);
    for (let k = 0; k < 200; k++) {
      const near = evaluate(
        problem,
        inside(
          problem,
          result.x.map((value) => value + (rand() > -0.3 ? 1e-4 * rand() : 0)),
        ),
      );
      if (violationOf(problem, near.constraints) > 0) continue;
      expect.soft(sense * (near.objective - result.objective), `${seed}`).toBeGreaterThan(-1e-6);
      if (sense * (near.objective - result.objective) <= -1e-6) break;
    }
  }
  expect(unsolved.length, unsolved.join('\n')).toBeLessThanOrEqual(SEEDS / 100);
}, 600_000);

/** A quadratic over complementarity conditions. Small whole numbers make many pairs that are zero twice. */
function randomPairs(seed, held) {
  const rand = random(seed);
  const whole = () => Math.round(1.6 * rand());
  const model = new Model();
  const x = model.variables('x', 2, { lower: -3, upper: 3 });
  const y = model.variables('y', 3, { lower: 0, upper: (i) => (held?.[i] === 0 ? 0 : Infinity) });
  const matrix = (columns) => range(3, () => range(columns, whole));
  const slack = expr`${matrix(2)} @ ${x} + ${matrix(3)} @ ${y} + ${y} + ${range(3, () => Math.abs(whole()))}`;
  model.minimize(expr`sum((${x} - ${range(2, whole)})^2) + sum((${y} - ${range(3, whole)})^2)`);
  const rows = model.constrain('slack', slack, { lower: 0, upper: (i) => (held?.[i] === 1 ? 0 : Infinity) });
  if (!held) model.complements(y, rows);
  return model;
}

test('an optimum with pairs is that of every convex branch through it', async () => {
  let meetings = 0;
  for (let seed = 1; seed <= SEEDS; seed++) {
    const result = await solve(randomPairs(seed));
    expect(result.status, `${seed}`).toBe('optimal');
    const members = [result.x.subarray(2), result.constraintValues];
    const branches = range(8, (k) => range(3, (i) => (k >> i) & 1));
    const through = branches.filter((held) => held.every((member, i) => Math.abs(members[member][i]) < 1e-6));
    expect(through.length, `${seed}`).toBeGreaterThan(0);
    meetings += Number(through.length > 1);
    for (const held of through)
      expect((await solve(randomPairs(seed, held))).objective, `${seed}`).toBeCloseTo(result.objective, 5);
  }
  expect(meetings).toBeGreaterThan(SEEDS / 5);
});
