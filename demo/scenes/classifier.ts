import * as original from '../models/classifier.js';
import { canvasOf, circle, fill, mix, rgbOf } from '../pictures/canvas.js';
import type { Material, Scene } from './scene.js';

/** Samples along each side of the map, and the most points that are drawn on it. */
const SIDE = 72;
const MOST_POINTS = 3000;
const MARGIN = 14;

export function classifierScene(n: number, { edited }: Material): Scene {
  const { classifier, features, labelOf, spirals } = { ...original, ...edited };
  const points = spirals(n);
  const at = (k: number) => (2 * (k + 0.5)) / SIDE - 1;
  const samples = Array.from({ length: SIDE * SIDE }, (_, k) => features(at(k % SIDE), -at(Math.floor(k / SIDE))));
  // An odd stride takes from both arms.
  const stride = Math.ceil(n / MOST_POINTS) | 1;
  return {
    ...classifier(n),
    draw(pen, { width, height, palette }, { x, values }) {
      const [panel, accent, warm] = [palette.panel, palette.accent, palette.warm].map(rgbOf);
      const image = new ImageData(SIDE, SIDE);
      samples.forEach((row, k) => {
        const belief = Math.tanh(row.reduce((score, feature, j) => score + feature * x[j], 0) / 2);
        image.data.set([...mix(panel, belief > 0 ? accent : warm, 0.45 * Math.abs(belief)), 255], 4 * k);
      });
      const half = Math.min(width, height) / 2 - MARGIN;
      pen.translate(width / 2, height / 2);
      pen.beginPath();
      pen.roundRect(-half, -half, 2 * half, 2 * half, 8);
      pen.clip();
      pen.drawImage(canvasOf(image), -half, -half, 2 * half, 2 * half);
      for (let i = 0; i < n; i += stride) {
        circle(pen, half * points[i][0], -half * points[i][1], half / (n > 1000 ? 150 : 100));
        fill(pen, labelOf(i, values) > 0 ? palette.accent : palette.warm);
      }
    },
  };
}
