// What the scenes draw, as seen by a pen that only takes notes.
import { solve } from 'thalweg';
import { expect, test } from 'vitest';
import { fitScene } from '../../demo/scenes/fit.js';
import { initialValues } from '../../demo/state/catalog.js';

const VIEW = { width: 600, height: 400, pixelRatio: 1, palette: { warm: 'warm' } };

test('a peak that is cut off at the edge of the data is filled down to its baseline', async () => {
  const data = Array.from({ length: 40 }, (_, x) => `${x} ${1 + 9 * Math.exp(-x / 6)}`).join('\n');
  const scene = fitScene(1, { data });
  scene.set(initialValues('fit'));
  const { x } = await solve(scene.model);
  let [path, peak] = [];
  const pen = {
    beginPath: () => (path = []),
    lineTo: (...point) => path.push(point),
    fill: () => pen.fillStyle === 'warm' && (peak = path),
    ...Object.fromEntries(['moveTo', 'arc', 'stroke', 'fillText'].map((name) => [name, () => {}])),
  };
  scene.draw(pen, VIEW, { x });
  const [top, foot] = [peak[0], peak.at(-1)];
  expect(foot[0]).toBe(top[0]);
  expect(foot[1] - top[1]).toBeGreaterThan(VIEW.height / 2);
});
