// The same problem in other units, and from other zeros, has the same answer.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { solve } from '../../src/index.js';
import { modelFrom } from '../support/models.js';

/** Each has one minimum. A variable is [start, lower, upper], and a row is [formula, relation, bound]. */
const PROBLEMS = {
  'a linear program': {
    variables: { a: [0, 0], b: [0, 0, 3], c: [1, 0] },
    minimize: '-3 * a - 2 * b + c',
    rows: [
      ['a + b - c', '<=', 4],
      ['2 * a + b + c', '<=', 9],
    ],
    answer: [13 / 3, 0, 1 / 3],
  },
  'a valley': { variables: { a: [-1.2], b: [1] }, minimize: '100 * (b - a^2)^2 + (1 - a)^2', rows: [], answer: [1, 1] },
  'a disc': {
    variables: { a: [0.5], b: [0.5, 0], c: [2] },
    minimize: '-3 * a - 4 * b + cosh(c - 1)',
    rows: [['a^2 + b^2', '<=', 25]],
    answer: [3, 4, 1],
  },
  'an entropy': {
    variables: { a: [0.5, 0], b: [0.2, 0], c: [0.1, 0] },
    minimize: 'a * log(a) + b * log(b / 2) + c * log(c / 5)',
    rows: [['a + b + c', '==', 1]],
    answer: [1 / 8, 2 / 8, 5 / 8],
  },
};

const power = (most) => fc.integer({ min: -most, max: most }).map((exponent) => 10 ** exponent);
const several = (arbitrary) => fc.array(arbitrary, { minLength: 3, maxLength: 3 });
const frames = fc.record({
  units: several(power(6)),
  zeros: several(fc.constantFrom(0, 0, -30, 2e3, 7e4)),
  rowUnits: several(power(6)),
  objectiveUnit: power(9),
  objectiveZero: fc.constantFrom(0, 1e3),
});

/** The problem over variables that are unit * (x + zero). */
function restated({ variables, minimize, rows }, { units, zeros, rowUnits, objectiveUnit, objectiveZero }) {
  const names = Object.keys(variables);
  const formula = (text) =>
    text.replace(/\b[abc]\b/g, (name) => `(${name} / ${units[names.indexOf(name)]} - (${zeros[names.indexOf(name)]}))`);
  return modelFrom({
    variables: Object.fromEntries(
      names.map((name, j) => [name, variables[name].map((value) => units[j] * (value + zeros[j]))]),
    ),
    minimize: `${objectiveUnit} * (${formula(minimize)} + ${objectiveZero})`,
    rows: rows.map(
      ([body, relation, bound], i) => `${rowUnits[i]} * (${formula(body)}) ${relation} ${rowUnits[i] * bound}`,
    ),
  });
}

test.each(Object.entries(PROBLEMS))('%s has the same answer in any units', (_, problem) =>
  fc.assert(
    fc.asyncProperty(frames, async (frame) => {
      const { status, message, x, events } = await solve(restated(problem, frame));
      const found = [...x].map((value, j) => value / frame.units[j] - frame.zeros[j]);
      const report = [message, `x = ${found}`, ...events].join('\n');
      expect(status, report).toBe('optimal');
      found.forEach((value, j) => expect(value, report).toBeCloseTo(problem.answer[j], 4));
    }),
    { seed: 1, numRuns: 60 },
  ),
);
