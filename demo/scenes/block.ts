import * as original from '../models/block.js';
import { ballCentre } from '../pictures/ball.js';
import { Camera, type Point } from '../pictures/camera.js';
import { circle, mix, stroke, trace, type Rgb } from '../pictures/canvas.js';
import type { Material, Scene } from './scene.js';

/** A node this near to the ball is drawn as touching it. */
const TOUCHING = 2e-4;
const AT_REST: Rgb = [44, 142, 162];
const MOVED: Rgb = [214, 238, 226];
const TOUCHED: Rgb = [238, 166, 78];
/** The displacement at which the colour is fully MOVED. */
const FAR = 0.1;
/** The way to the light: to the right, down, and toward the viewer. */
const LIGHT: Point = [-0.4, -0.75, 0.53];

export function blockScene(n: number, { edited }: Material): Scene {
  const { block, ball, RADIUS } = { ...original, ...edited };
  const layers = Math.ceil(n / 2);
  const h = 1 / (n - 1);
  const cells = surfaceCells(n, layers);
  return {
    ...block(n),
    preview: () => new Float64Array(3 * n * n * layers),
    draw(pen, view, { x, values }) {
      const camera = new Camera(view);
      const corner = ([i, j, k]: Point) => {
        const [dx, dy, dz] = x.subarray(3 * ((i * n + j) * layers + k));
        return {
          place: camera.project([i * h + dx, j * h + dy, k * h + dz]),
          moved: Math.min(1, Math.hypot(dx, dy, dz) / FAR),
          touches: Number(k === layers - 1 && ball(i * h, j * h, values) - dz < TOUCHING),
        };
      };
      const faces = cells.map((cell) => {
        const corners = cell.map(corner);
        const mean = (of: (each: (typeof corners)[number]) => number) => corners.reduce((sum, c) => sum + of(c), 0) / 4;
        const places = corners.map(({ place }) => place);
        const colour = mix(
          mix(
            AT_REST,
            MOVED,
            mean((c) => c.moved),
          ),
          TOUCHED,
          mean((c) => c.touches),
        );
        return { places, colour, normal: normalOf(places), nearness: mean((c) => c.place[2]) };
      });
      const inSight = faces.filter(({ normal }) => normal[2] > 0).sort((a, b) => a.nearness - b.nearness);
      for (const { places, colour, normal } of inSight) {
        const light = 0.68 + 0.4 * normal.reduce((sum, value, axis) => sum + value * LIGHT[axis], 0);
        const shade = (factor: number) => `rgb(${colour.map((channel) => channel * light * factor).join(' ')})`;
        trace(pen, 5, (k) => [places[k % 4][0], places[k % 4][1]]);
        pen.fillStyle = shade(1);
        pen.fill();
        stroke(pen, shade(0.84), 0.8);
      }

      const [left, top] = camera.project(ballCentre(n, values, RADIUS));
      const radius = RADIUS * camera.scale;
      const glass = pen.createRadialGradient(left - 0.35 * radius, top - 0.4 * radius, 0, left, top, radius);
      glass.addColorStop(0, '#ffffff60');
      glass.addColorStop(1, `${view.palette.muted}48`);
      circle(pen, left, top, radius);
      pen.fillStyle = glass;
      pen.fill();
      stroke(pen, view.palette.ink, 1, 0.45);
    },
  };
}

/** The nodes at the corners of each square on the top and the sides, all in the same sense as seen from outside. */
function surfaceCells(n: number, layers: number): Point[][] {
  const last = n - 1;
  const sheets: [rows: number, node: (a: number, b: number) => Point][] = [
    [last, (a, b) => [a, b, layers - 1]],
    [layers - 1, (a, k) => [a, 0, k]],
    [layers - 1, (a, k) => [last, a, k]],
    [layers - 1, (a, k) => [last - a, last, k]],
    [layers - 1, (a, k) => [0, last - a, k]],
  ];
  return sheets.flatMap(([rows, node]) =>
    Array.from({ length: last * rows }, (_, cell) => {
      const [a, b] = [cell % last, Math.floor(cell / last)];
      return [node(a, b), node(a + 1, b), node(a + 1, b + 1), node(a, b + 1)];
    }),
  );
}

/** Of length 1, across the two diagonals. */
function normalOf([a, b, c, d]: readonly Point[]): number[] {
  const [p, q] = [c.map((value, axis) => value - a[axis]), d.map((value, axis) => value - b[axis])];
  const cross = [p[1] * q[2] - p[2] * q[1], p[2] * q[0] - p[0] * q[2], p[0] * q[1] - p[1] * q[0]];
  const length = Math.hypot(...cross);
  return cross.map((value) => value / length);
}
