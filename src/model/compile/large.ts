/** What only a large model, or one with arrays, needs of the compiler loads on first use. */
import type { Graph } from '../graph/graph.js';
import type { Engine } from '../shapes/kernel.js';
import type * as arrays from './arrays/index.js';
import type * as code from './large-code.js';

export type LargeCode = typeof code;

/** With fewer operands, no batch is large, and no ridge or dense matrix pays. */
const FEWEST_OPERANDS = 2000;

export let largeCode: LargeCode | undefined;
export let arrayCode: typeof arrays | undefined;

export async function loadLarge(): Promise<LargeCode> {
  return (largeCode ??= await import('./large-code.js'));
}

export async function loadArrays(): Promise<void> {
  [arrayCode] = await Promise.all([import('./arrays/index.js'), loadLarge()]);
}

const isSmall = (graph: Graph) => graph.operands.length < FEWEST_OPERANDS && graph.shaped.size === 0;

/** Calls `compile` at once if the graph needs nothing that is not loaded yet. */
export function whenLoadedFor<T>(graph: Graph, compile: () => T): T | Promise<T> {
  // The graph may grow during a wait.
  const again = () => whenLoadedFor(graph, compile);
  if (graph.shaped.size > 0 && !arrayCode) return loadArrays().then(again);
  return largeCode || isSmall(graph) ? compile() : loadLarge().then(again);
}

/** Nothing for a small graph, which then compiles the same way whatever was solved before it. */
export function largeCodeFor(graph: Graph, engine: Engine): LargeCode | undefined {
  return isSmall(graph) && engine !== 'webassembly' ? undefined : largeCode;
}
