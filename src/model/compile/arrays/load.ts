import type { Graph } from '../../graph/graph.js';
import { loadLarge } from '../large.js';
import type * as code from './index.js';

export let arrayCode: typeof code | undefined;

export async function loadArrayCode(): Promise<void> {
  [arrayCode] = await Promise.all([import('./index.js'), loadLarge()]);
}

/** Calls `split` at once, unless the graph has arrays and their code has yet to be loaded. */
export function withArrayCode<T>(graph: Graph, split: () => T | Promise<T>): T | Promise<T> {
  return arrayCode || graph.shaped.size === 0 ? split() : loadArrayCode().then(split);
}
