import type { Values } from '../state/catalog.js';
import type { Point } from './camera.js';

/** The centre of the ball that presses on a block of `n` nodes a side. */
export function ballCentre(n: number, { x, y, depth }: Values, radius: number): Point {
  return [x, y, (Math.ceil(n / 2) - 1) / (n - 1) + radius - depth];
}

/** That of the model as it is shipped. The page knows no other, and takes hold of the ball by it. */
export const BALL_RADIUS = 0.3;
