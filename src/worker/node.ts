import type { Endpoint } from 'comlink';
import adapt, { type NodeEndpoint } from 'comlink/dist/esm/node-adapter';
import type * as NodeSystem from 'node:os';
import type * as NodeThreads from 'node:worker_threads';
import { nodeModule } from '../../kernels/node-module.js';
import type { Spawned } from './spawned.js';

interface NodeModules {
  worker_threads: typeof NodeThreads;
  os: typeof NodeSystem;
}

const SCRIPT = './worker-thread.js';
/** It does not follow `new Worker(new URL(...))`, and says nothing of that. */
export const ESBUILD_HINT = 'With esbuild, add the entry point worker-thread=thalweg/worker-thread.';

/**
 * Deno and Bun have the web's workers too, but only Node's kind lets a process end while one is idle. Electron has both,
 * and takes the web's path.
 */
export function isNode(): boolean {
  const { node, deno, bun } = globalThis.process?.versions ?? {};
  return Boolean(deno ?? bun ?? (node && typeof Worker === 'undefined' && !('importScripts' in globalThis)));
}

export function loadNodeModule<Name extends keyof NodeModules>(name: Name): Promise<NodeModules[Name]> {
  return nodeModule(name);
}

export function nodeEndpoint(port: NodeThreads.Worker | NodeThreads.MessagePort): Endpoint {
  return adapt(port as unknown as NodeEndpoint);
}

/** Where a thread's script is, in a form that no bundler follows. */
export function scriptUrl(): URL {
  const here = import.meta.url;
  return new URL(SCRIPT, here);
}

export async function spawnInNode(onFailure: (error: Error) => void): Promise<Spawned> {
  const threads = await loadNodeModule('worker_threads');
  // Flags such as --input-type would be inherited, and are refused for a file.
  const worker = new threads.Worker(scriptUrl(), { execArgv: [] });
  worker.on('error', (error: NodeJS.ErrnoException) => {
    if (error.code?.endsWith('MODULE_NOT_FOUND')) error.message += `. ${ESBUILD_HINT}`;
    onFailure(error);
  });
  worker.on('exit', (code) => onFailure(new Error(`The solver's thread ended with code ${code}.`)));
  return {
    endpoint: nodeEndpoint(worker),
    keepAlive: (keep) => (keep ? worker.ref() : worker.unref()),
    terminate: () => void worker.terminate(),
  };
}
