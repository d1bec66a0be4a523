import { expect, test } from 'vitest';
import { solve } from '../../src/index.js';
import { METHODS } from '../../src/methods/registry.js';
import { KNOWN } from '../support/models.js';

const model = KNOWN['a linear program'].model;
const warningsOf = async (options) => (await solve(model(), { backend: 'cpu', ...options })).warnings;
const KNITRO = ['interior-direct', 'interior-cg'];

test.each([
  ['feasible', true, KNITRO],
  ['tangentialStep', 'lanczos', KNITRO],
  ['barrierRule', 'loqo', KNITRO],
  ['barrierRule', 'probing', ['interior-direct']],
  ['initialPoint', 'newton', ['interior-direct']],
  ['convexify', true, ['interior-direct']],
  ['filter', true, ['interior-direct']],
  ['multiplierBounds', true, ['augmented-lagrangian']],
])('%s: %s gives a warning with every method but %j', async (name, value, honouring) => {
  for (const method of Object.keys(METHODS)) {
    const warning = expect.stringContaining(`The option "${name}" is ignored with ${method}`);
    expect(await warningsOf({ method, [name]: value })).toEqual(honouring.includes(method) ? [] : [warning]);
  }
});

test('says what takes the place of a rule, and which other option is in the way', async () => {
  expect(await warningsOf({ method: 'interior-cg', barrierRule: 'corrector' })).toEqual([
    'The option "barrierRule" is ignored with interior-cg, which takes loqo instead.',
  ]);
  expect(await warningsOf({ feasible: true, initialPoint: 'newton' })).toEqual([
    'The option "initialPoint" is ignored with feasible.',
  ]);
});

test('goes by what auto has chosen', async () => {
  expect(await warningsOf({ filter: true, preconditioner: 'jacobi' })).toEqual([
    'The option "preconditioner" is ignored with the direct linear solver.',
  ]);
  expect(await warningsOf({ filter: true, preconditioner: 'jacobi', linearSolver: 'krylov' })).toEqual([
    'The option "filter" is ignored with shifted-barrier.',
  ]);
});
