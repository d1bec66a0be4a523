import { fit } from '../models/fit.js';
import { circle, fill, label, line, stroke, ticks, trace } from '../pictures/canvas.js';
import { parsePoints, sampleData, type Points } from '../state/points.js';
import type { Material, Scene } from './scene.js';

const SAMPLES = 400;

export function fitScene(peaks: number, { data }: Material): Scene {
  const { xs, ys } = parsePoints(data ?? sampleData());
  const [first, span] = [xs[0], xs[xs.length - 1] - xs[0]];
  const margin = 0.08 * (Math.max(...ys) - Math.min(...ys) || 1);
  const [low, high] = [Math.min(...ys) - margin, Math.max(...ys) + margin];
  return {
    ...fit(xs, ys, guessPeaks({ xs, ys }, peaks)),
    draw(pen, { width, height, palette }, { x }) {
      const levels = ticks(low, high);
      const left = 20 + 7 * Math.max(...levels.map((level) => String(level).length));
      const across = (value: number) => left + ((value - first) / span) * (width - left - 24);
      const down = (value: number) => height - 34 - ((value - low) / (high - low)) * (height - 52);
      for (const level of levels) {
        line(pen, left, down(level), width - 24, down(level));
        stroke(pen, palette.line);
        label(pen, String(level), left - 8, down(level) + 4, palette.muted, 'right');
      }
      for (const tick of ticks(first, first + span))
        label(pen, String(tick), across(tick), height - 12, palette.muted, 'center');

      const baseline = (at: number) => x[0] + (x[1] * (at - first)) / span;
      const peak = (k: number, at: number) =>
        x[2 + k] * Math.exp(-(((at - x[2 + peaks + k]) / x[2 + 2 * peaks + k]) ** 2));
      const all = Array.from({ length: peaks }, (_, k) => k);
      const curve = (members: number[]) =>
        trace(pen, SAMPLES + 1, (step) => {
          const at = first + (step / SAMPLES) * span;
          return [across(at), down(members.reduce((total, k) => total + peak(k, at), baseline(at)))];
        });
      for (const k of all) {
        curve([k]);
        stroke(pen, palette.warm, 1, 0.8);
        // A peak that is cut off at an edge does not come back to the baseline by itself.
        for (const edge of [first + span, first]) pen.lineTo(across(edge), down(baseline(edge)));
        fill(pen, palette.warm, 0.16);
      }
      xs.forEach((at, i) => {
        circle(pen, across(at), down(ys[i]), xs.length > 1000 ? 1 : 2.5);
        fill(pen, palette.ink, 0.55);
      });
      curve(all);
      stroke(pen, palette.accent, 2.5);
    },
  };
}

/** The highest points, each with its surroundings flattened before the next is taken. */
function guessPeaks({ xs, ys }: Points, count: number): number[] {
  const low = Math.min(...ys);
  const width = (xs[xs.length - 1] - xs[0]) / 10;
  const median = (i: number) => [ys[i - 1] ?? ys[i], ys[i], ys[i + 1] ?? ys[i]].sort((a, b) => a - b)[1];
  let rest = ys.map((_, i) => median(i) - low);
  return Array.from({ length: count }, () => {
    const top = rest.indexOf(Math.max(...rest));
    rest = rest.map((y, i) => y - rest[top] * Math.exp(-(((xs[i] - xs[top]) / width) ** 2)));
    return top;
  });
}
