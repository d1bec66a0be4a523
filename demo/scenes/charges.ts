import * as original from '../models/charges.js';
import { circle, fill, line, stroke } from '../pictures/canvas.js';
import type { Material, Scene } from './scene.js';

const TILT = 0.45;
/** A charge's neighbours are sought among this many of the nearest. */
const NEAREST = 10;

type Point = readonly [number, number, number];

export function chargesScene(n: number, { edited }: Material): Scene {
  const { charges } = { ...original, ...edited };
  return {
    ...charges(n),
    draw(pen, { width, height, palette, turn }, { x, values }) {
      const radius = 0.43 * Math.min(width, height);
      // To the right, down, and toward the viewer.
      const points = Array.from({ length: n }, (_, i): Point => {
        const [a, b, up] = x.subarray(3 * i, 3 * i + 3);
        const toward = a * Math.sin(turn) + b * Math.cos(turn);
        return [
          a * Math.cos(turn) - b * Math.sin(turn),
          toward * Math.sin(TILT) - up * Math.cos(TILT),
          toward * Math.cos(TILT) + up * Math.sin(TILT),
        ];
      });
      const neighbours = points.map((_, i) => neighboursOf(points, i));
      const size = Math.min(9, (0.42 * radius) / Math.sqrt(n));
      pen.translate(width / 2, height / 2);
      for (const inFront of [false, true]) {
        const alpha = inFront ? 1 : 0.16;
        points.forEach(([px, py, pz], i) => {
          for (const j of neighbours[i]) {
            if (j < i || pz + points[j][2] > 0 !== inFront) continue;
            line(pen, radius * px, radius * py, radius * points[j][0], radius * points[j][1]);
            stroke(pen, palette.accent, 1.2, 0.55 * alpha);
          }
        });
        points.forEach(([px, py, pz], i) => {
          if (pz > 0 !== inFront) return;
          circle(pen, radius * px, radius * py, size * (1 + 0.2 * pz) * (i === 0 ? Math.cbrt(values.charge) : 1));
          fill(pen, neighbours[i].length === 6 ? palette.accent : palette.warm, alpha);
        });
        if (inFront) break;
        const glow = pen.createRadialGradient(-0.35 * radius, -0.4 * radius, 0, 0, 0, 1.1 * radius);
        glow.addColorStop(0, `${palette.accent}05`);
        glow.addColorStop(1, `${palette.accent}30`);
        circle(pen, 0, 0, radius);
        pen.fillStyle = glow;
        pen.fill();
      }
    },
  };
}

/** Gabriel's graph: two points are neighbours when no third lies in the ball that they span. */
function neighboursOf(points: readonly Point[], i: number): number[] {
  const apart = (a: Point, b: Point) => (a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2 + (a[2] - b[2]) ** 2;
  const distances = points.map((point) => apart(point, points[i]));
  const near = [...points.keys()].sort((a, b) => distances[a] - distances[b]).slice(1, NEAREST + 1);
  return near.filter((j) => near.every((k) => k === j || distances[k] + apart(points[k], points[j]) > distances[j]));
}
