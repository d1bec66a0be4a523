import type { Endpoint } from 'comlink';
import adapt, { type NodeEndpoint } from 'comlink/dist/esm/node-adapter';
import type * as NodeThreads from 'node:worker_threads';
import { nodeModule } from '../../kernels/node-module.js';

/**
 * Deno and Bun have the web's workers too, but only Node's kind lets a process end while one is idle. Electron has both,
 * and takes the web's path.
 */
export function isNode(): boolean {
  const { node, deno, bun } = globalThis.process?.versions ?? {};
  return Boolean(deno ?? bun ?? (node && typeof Worker === 'undefined' && !('importScripts' in globalThis)));
}

export function loadNodeThreads(): Promise<typeof NodeThreads> {
  return nodeModule('worker_threads');
}

export function nodeEndpoint(port: NodeThreads.Worker | NodeThreads.MessagePort): Endpoint {
  return adapt(port as unknown as NodeEndpoint);
}
