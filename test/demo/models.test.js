// The gallery's models, solved as the page solves them: cold, then after each drag, warm if they are convex.
import { readProblem, solve } from 'thalweg';
import { expect, test } from 'vitest';
import { SAMPLES } from '../../demo/editor/samples.js';
import { charges } from '../../demo/models/charges.js';
import { contours, height } from '../../demo/models/contours.js';
import { denoise } from '../../demo/models/denoise.js';
import { ground, obstacle } from '../../demo/models/obstacle.js';
import { pendulum } from '../../demo/models/pendulum.js';
import { surface } from '../../demo/models/surface.js';
import { fitScene } from '../../demo/scenes/fit.js';
import { EXAMPLES, initialValues } from '../../demo/state/catalog.js';

const BUILDERS = { obstacle, surface, charges, pendulum, contours, fit: (peaks) => fitScene(peaks, {}) };

function solveWith({ model, set }, values, warmStart) {
  set(values);
  return solve(model, { warmStart });
}

test.each(Object.keys(BUILDERS))('%s is solved at both ends of every slider', async (id) => {
  const built = BUILDERS[id](id === 'fit' ? 3 : EXAMPLES[id].sizes[0]);
  const first = await solveWith(built, initialValues(id));
  expect(first.status).toBe('optimal');
  for (const [name, { min, max }] of Object.entries(EXAMPLES[id].sliders)) {
    for (const value of [min, max]) {
      const { status } = await solveWith(
        built,
        { ...initialValues(id), [name]: value },
        EXAMPLES[id].isConvex ? first : undefined,
      );
      expect.soft(status, `${name} = ${value}`).toBe('optimal');
    }
  }
});

test('the membrane rests on the tallest dome, and nowhere goes through the obstacle', async () => {
  const values = { load: 9, height: 0.28, position: 0.5 };
  const { x } = await solveWith(obstacle(19), values);
  const gaps = x.map((u, k) => u - ground((Math.floor(k / 19) + 1) / 20, ((k % 19) + 1) / 20, values));
  expect(Math.min(...gaps)).toBeGreaterThanOrEqual(-1e-12);
  expect(gaps[9 * 19 + 5]).toBeCloseTo(0, 5);
});

test('a flat wire holds a film of area 1', async () => {
  expect((await solveWith(surface(8), { amplitude: 0, waves: 1, pressure: 0 })).objective).toBeCloseTo(1, 9);
});

test('twelve charges make an icosahedron', async () => {
  expect(12 * (await solveWith(charges(12), initialValues('charges'))).objective).toBeCloseTo(49.165253058, 6);
});

test('denoising flattens ripples and keeps an edge', async () => {
  const { model, set } = denoise(8, 16);
  set(
    Float64Array.from({ length: 128 }, (_, k) => (k % 16 < 8 ? 0.2 : 0.8) + 0.05 * (-1) ** k),
    0.1,
  );
  const { x } = await solve(model);
  expect(Math.abs(x[50] - x[51])).toBeLessThan(0.02);
  expect(x[56] - x[55]).toBeGreaterThan(0.4);
});

test("the fit finds the sample's peaks", async () => {
  const result = await solveWith(fitScene(3, {}), initialValues('fit'));
  const centres = [0, 1, 2].map((k) => result.value(`centre[${k}]`)).sort();
  expect(centres).toEqual([478, 532, 630].map((centre) => expect.closeTo(centre, -0.5)));
});

test('the contours are those of the objective', async () => {
  const { model, set } = contours(6);
  set({ x: 0.3, y: 0.6, steepness: 7, fence: 4 });
  const { x, objective } = await solve(model, { maxIterations: 0 });
  expect(height(x[0], x[1], 6, 7)).toBeCloseTo(objective, 12);
});

test.each(SAMPLES)("the editor's sample $name is solved", async ({ text }) => {
  expect((await solve(await readProblem(text, { format: 'mod' }))).status).toBe('optimal');
});
