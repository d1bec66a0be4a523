import type { Viewport } from './canvas.js';

const TILT = 0.5;
/** The height that is in the middle of the picture, and the room that the solid takes across and down. */
const MIDDLE = 0.45;
const ROOM = { across: 1.55, down: 1.6 };

export type Point = readonly [x: number, y: number, z: number];

/** Looks down on a solid that stands on the unit square, with no perspective. */
export class Camera {
  /** Pixels for a unit of length. */
  readonly scale: number;
  private readonly cos: number;
  private readonly sin: number;

  constructor(private readonly view: Pick<Viewport, 'width' | 'height' | 'turn'>) {
    this.scale = Math.min(view.width / ROOM.across, view.height / ROOM.down);
    [this.cos, this.sin] = [Math.cos(view.turn), Math.sin(view.turn)];
  }

  /** Pixels to the right and down, and the distance toward the viewer in pixels. */
  project([x, y, z]: Point): Point {
    const { view, scale, cos, sin } = this;
    const [across, toward, up] = [(x - 0.5) * cos - (y - 0.5) * sin, (x - 0.5) * sin + (y - 0.5) * cos, z - MIDDLE];
    return [
      view.width / 2 + scale * across,
      view.height / 2 + scale * (toward * Math.sin(TILT) - up * Math.cos(TILT)),
      scale * (toward * Math.cos(TILT) + up * Math.sin(TILT)),
    ];
  }

  /** The level move, in x and y, that shifts a point by so many pixels. */
  levelMove(right: number, down: number): [number, number] {
    const { scale, cos, sin } = this;
    const [across, toward] = [right / scale, down / scale / Math.sin(TILT)];
    return [across * cos + toward * sin, toward * cos - across * sin];
  }
}
