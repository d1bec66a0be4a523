import * as original from '../models/pendulum.js';
import { circle, fill, label, line, stroke, ticks, trace } from '../pictures/canvas.js';
import type { Material, Scene } from './scene.js';

const FLASHES = 48;
const MOST_POINTS = 600;

export function pendulumScene(n: number, { edited }: Material): Scene {
  const { pendulum } = { ...original, ...edited };
  return {
    ...pendulum(n),
    draw(pen, { width, height, palette }, { x, values }) {
      const rod = Math.min(0.24 * height, 0.2 * width);
      const [left, right, pivot] = [0.5 * rod + 16, width - 0.5 * rod - 16, 0.33 * height];
      const place = (share: number) => left + share * (right - left);
      const bob = (share: number): [number, number] => {
        const t = Math.min(Math.floor(share * n), n - 1);
        const angle = x[t] + (share * n - t) * (x[t + 1] - x[t]);
        return [place(share) + rod * Math.sin(angle), pivot + rod * Math.cos(angle)];
      };
      line(pen, left, pivot, right, pivot);
      stroke(pen, palette.line, 2);
      trace(pen, MOST_POINTS + 1, (k) => bob(k / MOST_POINTS));
      stroke(pen, palette.accent, 1, 0.45);
      for (let k = 0; k <= FLASHES; k++) {
        const share = k / FLASHES;
        const isEnd = k % FLASHES === 0;
        const colour = isEnd ? palette.ink : palette.accent;
        line(pen, place(share), pivot, ...bob(share));
        stroke(pen, colour, isEnd ? 3 : 1.5, isEnd ? 1 : 0.2 + 0.4 * share);
        circle(pen, ...bob(share), rod / (isEnd ? 13 : 22));
        fill(pen, colour, isEnd ? 1 : 0.45 + 0.55 * share);
      }

      const [zero, reach] = [0.78 * height, 0.1 * height];
      const count = Math.min(n, MOST_POINTS);
      const torque = (k: number) => x[2 * (n + 1) + Math.round((k * (n - 1)) / (count - 1))];
      trace(pen, count, (k) => [place(k / (count - 1)), zero - (reach * torque(k)) / values.torque]);
      stroke(pen, palette.warm, 2);
      pen.lineTo(right, zero);
      pen.lineTo(left, zero);
      fill(pen, palette.warm, 0.18);
      pen.setLineDash([3, 5]);
      for (const limit of [zero - reach, zero + reach]) {
        line(pen, left, limit, right, limit);
        stroke(pen, palette.muted, 1, 0.7);
      }
      label(pen, `torque, within ±${values.torque}`, left, zero - reach - 8, palette.muted);
      for (const time of ticks(0, values.duration)) {
        label(
          pen,
          time === 0 ? 'time 0' : String(time),
          place(time / values.duration),
          zero + reach + 20,
          palette.muted,
          'center',
        );
      }
    },
  };
}
