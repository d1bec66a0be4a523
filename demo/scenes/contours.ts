import { figure } from '../../src/figures.js';
import { contours, height as heightAt } from '../models/contours.js';
import {
  canvasOf,
  circle,
  fill,
  line,
  mix,
  penOf,
  rgbOf,
  stroke,
  trace,
  type Palette,
  type Pen,
} from '../pictures/canvas.js';
import { EXTENT, panelsIn, type Panel } from '../pictures/panels.js';
import type { Values } from '../state/catalog.js';
import { METHODS } from '../state/state.js';
import type { Path, Scene } from './scene.js';

/** Contour lines for each factor of e in 1 + f. */
const LEVELS = 2.4;

export function contoursScene(hills: number): Scene {
  let kept: { key: string; map: OffscreenCanvas } | undefined;
  return {
    ...contours(hills),
    compares: true,
    draw(pen, { width, height, pixelRatio, palette }, { values, paths }) {
      const panels = panelsIn(width, height, METHODS.length);
      const key = JSON.stringify([width, height, palette, values.steepness, values.fence]);
      if (kept?.key !== key) kept = { key, map: drawMap(panels[0], Math.max(2, pixelRatio), palette, hills, values) };
      panels.forEach((panel, k) => {
        const path = paths.find(({ method }) => method === METHODS[k]);
        pen.save();
        pen.translate(panel.left, panel.top);
        pen.textAlign = 'left';
        Object.assign(pen, {
          font: '600 11px Helvetica, Arial, sans-serif',
          fillStyle: path === paths[0] ? palette.accent : palette.ink,
        });
        pen.fillText(METHODS[k], 0, panel.height + 14, panel.width);
        Object.assign(pen, { font: '11px Helvetica, Arial, sans-serif', fillStyle: palette.muted });
        const { words = '', objective } = path?.ending ?? {};
        pen.fillText(words, 0, panel.height + 40, panel.width);
        pen.fillStyle = palette.ink;
        if (objective !== undefined) pen.fillText(`f = ${figure(objective, 5)}`, 0, panel.height + 27, panel.width);
        pen.beginPath();
        pen.roundRect(0, 0, panel.width, panel.height, 5);
        pen.clip();
        pen.drawImage(kept!.map, 0, 0, panel.width, panel.height);
        if (path === paths[0]) stroke(pen, palette.accent, 4);
        drawPath(pen, panel, palette, values, path);
        pen.restore();
      });
    },
  };
}

function placeIn({ width, height }: Pick<Panel, 'width' | 'height'>, x: number, y: number): [number, number] {
  return [((x - EXTENT.left) / EXTENT.side) * width, ((EXTENT.top - y) / EXTENT.side) * height];
}

function drawPath(pen: Pen, panel: Panel, palette: Palette, start: Values, path: Path | undefined): void {
  const places = (path?.points ?? []).map(([x, y]) => placeIn(panel, x, y));
  const origin = placeIn(panel, start.x, start.y);
  trace(pen, places.length + 1, (k) => places[k - 1] ?? origin);
  stroke(pen, palette.warm, 1.6);
  places.forEach((place, k) => {
    const isAnswer = k === places.length - 1;
    circle(pen, ...place, isAnswer ? 3.5 : 1.9);
    fill(pen, isAnswer ? palette.ink : palette.warm);
  });
  path?.ending?.optima.forEach(([x, y], rank) => {
    const [left, top] = placeIn(panel, x, y);
    trace(pen, 5, (k) => [left + 6 * Math.cos((k * Math.PI) / 2), top + 6 * Math.sin((k * Math.PI) / 2)]);
    if (rank === 0) fill(pen, palette.ink);
    stroke(pen, palette.ink, 1.2);
  });
  circle(pen, ...origin, 4);
  stroke(pen, palette.ink, 1.5);
}

function drawMap(
  panel: Panel,
  zoom: number,
  palette: Palette,
  hills: number,
  { steepness, fence }: Values,
): OffscreenCanvas {
  const image = new ImageData(Math.max(1, Math.ceil(panel.width * zoom)), Math.max(1, Math.ceil(panel.height * zoom)));
  const { width, height } = image;
  const level = (i: number, j: number) =>
    Math.floor(
      LEVELS *
        Math.log1p(
          heightAt(EXTENT.left + (i / width) * EXTENT.side, EXTENT.top - (j / height) * EXTENT.side, hills, steepness),
        ),
    );
  const [ground, water] = [rgbOf(palette.panel), rgbOf(palette.accent)];
  const above = Int32Array.from({ length: width }, (_, i) => level(i, -1));
  for (let j = 0; j < height; j++) {
    for (let i = 0, before = level(-1, j); i < width; i++) {
      const here = level(i, j);
      const share = 0.05 + 0.42 * Math.exp(-here / 3.5) + (here === before && here === above[i] ? 0 : 0.3);
      image.data.set([...mix(ground, water, share), 255], 4 * (j * width + i));
      before = above[i] = here;
    }
  }
  const map = canvasOf(image);
  const pen = penOf(map);
  for (let k = 0; k < 40; k++) {
    const limit = fence + 0.22 * k;
    line(pen, ...placeIn(image, -9, limit + 9), ...placeIn(image, 9, limit - 9));
    stroke(pen, palette.ink, zoom, k === 0 ? 0.8 : 0.14);
  }
  return map;
}
