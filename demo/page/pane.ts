import type { View } from '../state/state.js';
import { byId } from './dom.js';

/** One of the page's three kinds of view. */
export interface Pane {
  /** What a link to it should hold just now. */
  view(): View;
  /** From the start, with the present settings. Code that the visitor has never run stays unrun. */
  solve(): void;
  /** What the main button does, if that is more than `solve`. */
  run?(): void;
  leave(): void;
}

const PARTS = [
  'workbench',
  'benchmark',
  'figure',
  'source-card',
  'sliders',
  'image-tools',
  'data-tools',
  'editor',
  'opened',
  'editor-tools',
] as const;

/** Shows these parts of the page, and hides the others. */
export function showParts(...shown: (typeof PARTS)[number][]): void {
  for (const id of PARTS) byId(id).hidden = !shown.includes(id);
}

export function introduce(title: string, blurb: string): void {
  byId('title').textContent = title;
  byId('blurb').textContent = blurb;
}
