import type { Model } from 'thalweg';
import type { Pen, Viewport } from '../pictures/canvas.js';
import type { Values } from '../state/catalog.js';

export interface Ending {
  readonly words: string;
  readonly objective?: number;
  /** Those that many starts have found, best first. */
  readonly optima: readonly Float64Array[];
}

/** One method's way through a problem. */
export interface Path {
  readonly method: string;
  readonly points: Float64Array[];
  /** How it ended, once it has. */
  ending?: Ending;
}

export interface Frame {
  readonly x: Float64Array;
  readonly values: Values;
  /** For a scene that compares: the chosen method's path first. */
  readonly paths: readonly Path[];
}

/** An example's model, and the picture of its iterates. */
export interface Scene {
  readonly model: Model;
  /** Every method is run, each from the model's own start. */
  readonly compares?: boolean;
  set(values: Values): void;
  /** A point to show until the first iterate comes. */
  preview?(values: Values): Float64Array;
  draw(pen: Pen, view: Viewport, frame: Frame): void;
}

/** What the user has brought, for the examples that take something. */
export interface Material {
  readonly data?: string;
  readonly image?: Blob;
}
