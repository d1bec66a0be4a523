/** What only a large model needs of the compiler loads on first use. */
import type { Graph } from '../graph/graph.js';
import type { Engine } from '../shapes/kernel.js';
import type * as code from './large-code.js';

export type LargeCode = typeof code;

/** With fewer operands, no batch is large, and no ridge or dense matrix pays. */
const FEWEST_OPERANDS = 2000;

export let largeCode: LargeCode | undefined;

export async function loadLarge(): Promise<LargeCode> {
  return (largeCode ??= await import('./large-code.js'));
}

const isSmall = (graph: Graph) => graph.operands.length < FEWEST_OPERANDS;

/** Calls `compile` at once if the graph needs nothing that is not loaded yet. */
export function whenLoadedFor<T>(graph: Graph, compile: () => T): T | Promise<T> {
  return largeCode || isSmall(graph) ? compile() : loadLarge().then(compile);
}

/** Nothing for a small graph, which then compiles the same way whatever was solved before it. */
export function largeCodeFor(graph: Graph, engine: Engine): LargeCode | undefined {
  return isSmall(graph) && engine !== 'webassembly' ? undefined : largeCode;
}
