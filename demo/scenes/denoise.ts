import { InputError } from 'thalweg';
import * as original from '../models/denoise.js';
import { canvasOf, circle, fill, label, penOf, stroke, trace, type Pen } from '../pictures/canvas.js';
import { seededNoise } from '../state/noise.js';
import type { Material, Scene } from './scene.js';

const MARGIN = 14;
const FOOT = 24;

export async function denoiseScene(size: number, { image, edited }: Material): Promise<Scene> {
  const { denoise } = { ...original, ...edited };
  const { width: columns, height: rows, data } = await pixelsOf(image, size);
  const clean = Float64Array.from(
    { length: rows * columns },
    (_, k) => (0.299 * data[4 * k] + 0.587 * data[4 * k + 1] + 0.114 * data[4 * k + 2]) / 255,
  );
  const { model, set } = denoise(rows, columns);
  let seen = clean;
  return {
    model,
    set(values) {
      const noise = seededNoise();
      seen = clean.map((grey) => grey + values.noise * noise());
      set(seen, values.smoothing);
    },
    draw(pen, { width, height, palette }, { x }) {
      const fitting = (across: number, down: number) =>
        Math.min(((width - MARGIN) / across - MARGIN) / columns, ((height - MARGIN) / down - FOOT) / rows);
      const inRow = fitting(2, 1) >= fitting(1, 2);
      const scale = Math.max(fitting(2, 1), fitting(1, 2));
      const [wide, tall] = [scale * columns, scale * rows];
      const [stepX, stepY] = inRow ? [wide + MARGIN, 0] : [0, tall + FOOT];
      [seen, x].forEach((greys, k) => {
        const left = (width - wide - stepX) / 2 + k * stepX;
        const top = (height - tall - FOOT - stepY + MARGIN) / 2 + k * stepY;
        pen.drawImage(greyCanvas(greys, columns), left, top, wide, tall);
        label(pen, k === 0 ? 'given' : 'restored', left, top + tall + 16, palette.muted);
      });
    },
  };
}

function greyCanvas(greys: Float64Array, columns: number): OffscreenCanvas {
  const image = new ImageData(columns, greys.length / columns);
  image.data.fill(255);
  greys.forEach((grey, k) => (image.data[4 * k] = image.data[4 * k + 1] = image.data[4 * k + 2] = 255 * grey));
  return canvasOf(image);
}

/** The image with its longer side brought to `size`, on white. */
async function pixelsOf(image: Blob | undefined, size: number): Promise<ImageData> {
  const bitmap =
    image &&
    (await createImageBitmap(image).catch(() => {
      throw new InputError('This browser cannot decode that image. Try a PNG, JPEG or WebP file.');
    }));
  const shape = bitmap ?? { width: 4, height: 5 };
  const [width, height] = [shape.width, shape.height].map((side) =>
    Math.max(2, Math.round((side * size) / Math.max(shape.width, shape.height))),
  );
  const pen = penOf(new OffscreenCanvas(width, height));
  Object.assign(pen, { fillStyle: '#fff', imageSmoothingQuality: 'high' });
  pen.fillRect(0, 0, width, height);
  if (bitmap) pen.drawImage(bitmap, 0, 0, width, height);
  else drawValley(pen, size);
  bitmap?.close();
  return pen.getImageData(0, 0, width, height);
}

function drawValley(pen: Pen, size: number): void {
  pen.scale(size, size);
  pen.rect(0, 0, 1, 1);
  fill(pen, '#bdbdbd');
  circle(pen, 0.56, 0.19, 0.09);
  fill(pen, '#f7f7f7');
  ['#8c8c8c', '#5c5c5c', '#2b2b2b'].forEach((grey, k) => {
    const ridge = (t: number) =>
      0.46 + 0.17 * k - 0.42 * Math.abs(t - 0.42 + 0.04 * k) + 0.035 * Math.asin(Math.sin(24 * t + 2 * k));
    trace(pen, 81, (step) => [step / 100, ridge(step / 100)]);
    pen.lineTo(1, 1);
    pen.lineTo(0, 1);
    fill(pen, grey);
  });
  for (let step = 0; step < 40; step++) {
    const bend = (t: number): [number, number] => [0.39 + 0.2 * t * Math.sin(9 * t), 0.66 + 0.36 * t];
    trace(pen, 2, (k) => bend((step + k) / 40));
    stroke(pen, '#e3e3e3', 0.008 + 0.0011 * step);
  }
}
