import * as membrane from '../models/obstacle.js';
import * as film from '../models/surface.js';
import { drawBlock } from '../pictures/block.js';
import type { Field } from '../pictures/relief.js';
import type { Material, Scene } from './scene.js';

/** A membrane this near to the obstacle is drawn as resting on it. */
const TOUCHING = 8e-4;

export function obstacleScene(n: number, { edited }: Material): Scene {
  const { ground, obstacle } = { ...membrane, ...edited };
  return {
    ...obstacle(n),
    preview: (values) =>
      new Float64Array(n * n).map((_, k) =>
        Math.max(0, ground((Math.floor(k / n) + 1) / (n + 1), ((k % n) + 1) / (n + 1), values)),
      ),
    draw(pen, view, { x, values }) {
      const field: Field = {
        side: n + 2,
        height: (i, j) => (i < 1 || j < 1 || i > n || j > n ? 0 : x[(i - 1) * n + j - 1]),
        // The gap opens as a square, so its root gives a smooth outline between the nodes.
        mark: (a, b, height) => Math.sqrt(TOUCHING) - Math.sqrt(Math.max(0, height - ground(a, b, values))),
      };
      drawBlock(pen, view, field, { low: -0.1, high: 0.35, rim: 0.08 });
    },
  };
}

export function surfaceScene(n: number, { edited }: Material): Scene {
  const { surface } = { ...film, ...edited };
  return {
    ...surface(n),
    draw: (pen, view, { x }) =>
      drawBlock(pen, view, { side: n, height: (i, j) => x[i * n + j] }, { low: -0.2, high: 0.24, rim: 0.2 }),
  };
}
