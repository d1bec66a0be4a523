import type { ExampleId } from '../state/catalog.js';
import { blockScene } from './block.js';
import { chargesScene } from './charges.js';
import { classifierScene } from './classifier.js';
import { contoursScene } from './contours.js';
import { denoiseScene } from './denoise.js';
import { fitScene } from './fit.js';
import { pendulumScene } from './pendulum.js';
import type { Material, Scene } from './scene.js';
import { obstacleScene, surfaceScene } from './sheets.js';

export const SCENES: Record<ExampleId, (size: number, material: Material) => Scene | Promise<Scene>> = {
  block: blockScene,
  obstacle: obstacleScene,
  surface: surfaceScene,
  charges: chargesScene,
  pendulum: pendulumScene,
  denoise: denoiseScene,
  fit: fitScene,
  classifier: classifierScene,
  contours: contoursScene,
};
