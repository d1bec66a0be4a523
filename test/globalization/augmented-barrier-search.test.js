import { expect, test } from 'vitest';
import { AugmentedBarrierMerit } from '../../src/globalization/merits/augmented-barrier.js';
import { AugmentedBarrierSearch } from '../../src/globalization/searches/augmented-barrier.js';
import { expr } from '../../src/index.js';
import { augmentedStart } from '../../src/methods/augmented-start.js';
import { contextFor } from '../support/methods.js';
import { modelOf } from '../support/models.js';

/** The state at the model's start, and a function that takes one step on the merit function. */
async function searching(model) {
  const state = await augmentedStart(contextFor(model));
  const merit = new AugmentedBarrierMerit(state);
  const search = new AugmentedBarrierSearch(state, merit);
  state.penalty = 1e-6;
  const advance = async () => {
    await state.solve(state.errors());
    merit.begin();
    return search.run(0.99, (step) => merit.descends(step));
  };
  return { state, advance };
}

test('a correction saves the full step in the example of the Maratos effect', async () => {
  const { state, advance } = await searching(
    modelOf({ x: Math.cos(0.1), y: Math.sin(0.1) }, (model, { x, y }) => {
      model.minimize(expr`2 * (${x}^2 + ${y}^2 - 1) - ${x}`);
      model.constrain(expr`${x}^2 + ${y}^2 == 1`);
    }),
  );
  expect(await advance()).toMatchObject({ step: 1, corrected: true, shortened: false });
  expect(Math.abs(state.interior.iterate.x[1])).toBeLessThan(1e-3);
});

test('a point where the objective is undefined shortens the step', async () => {
  const { state, advance } = await searching(
    modelOf({ x: 3 }, (model, { x }) => model.minimize(expr`${x} - log(${x})`)),
  );
  expect(await advance()).toMatchObject({ step: 0.25, shortened: true });
  expect(state.interior.iterate.x[0]).toBeCloseTo(1.5, 9);
});

test('a step that is cut very short restrains the next direction, and whole steps ease that', async () => {
  const { state, advance } = await searching(
    modelOf({ x: 100 }, (model, { x }) => model.minimize(expr`sqrt(1 + ${x}^2)`)),
  );
  expect((await advance()).step).toBeLessThan(1e-3);
  const { restraint } = state;
  expect((await advance()).step).toBeGreaterThan(0.01);
  for (let k = 0; k < 20; k++) await advance();
  expect(state.restraint).toBeLessThan(1e-6 * restraint);
});
