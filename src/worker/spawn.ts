import type { Endpoint } from 'comlink';
import { isNode, loadNodeThreads, nodeEndpoint } from './node.js';

/** A running script, whichever kind of worker the platform has. */
export interface Spawned {
  readonly endpoint: Endpoint;
  /** Whether it keeps a Node process alive. */
  keepAlive(keep: boolean): void;
  terminate(): void;
}

const SCRIPT = './worker-thread.js';
/** It does not follow `new Worker(new URL(...))`, and says nothing of that. */
const ESBUILD_HINT = 'With esbuild, add the entry point worker-thread=thalweg/worker-thread.';

export async function spawn(onFailure: (error: Error) => void): Promise<Spawned> {
  return isNode() ? spawnInNode(onFailure) : spawnInBrowser(onFailure);
}

async function spawnInNode(onFailure: (error: Error) => void): Promise<Spawned> {
  const threads = await loadNodeThreads();
  // Flags such as --input-type would be inherited, and are refused for a file.
  const worker = new threads.Worker(beside(SCRIPT), { execArgv: [] });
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

/** In a bundle that is a plain script, as esbuild makes by default, this stands in for `import.meta.url`. */
const scriptSource = (globalThis.document?.currentScript as HTMLScriptElement | null | undefined)?.src;

function spawnInBrowser(onFailure: (error: Error) => void): Spawned {
  // A worker's script must have the page's origin. One from a CDN is imported by a script that has.
  const isModule = Boolean(import.meta.url);
  const stub =
    isModule && isFromElsewhere()
      ? URL.createObjectURL(new Blob([`import ${JSON.stringify(beside(SCRIPT))};`], { type: 'text/javascript' }))
      : undefined;
  const other = isModule ? stub : new URL('worker-thread.js', scriptSource || location.href);
  const worker = other
    ? new Worker(other, { type: 'module' })
    : new Worker(new URL('./worker-thread.ts', import.meta.url), { type: 'module' });
  worker.addEventListener('error', ({ message }) => {
    const cause =
      message || `its script did not load. Is it served, and does the page's worker-src allow it? ${ESBUILD_HINT}`;
    onFailure(new Error(`The solver's worker failed: ${cause}`));
  });
  return {
    endpoint: worker,
    keepAlive() {},
    terminate() {
      worker.terminate();
      if (stub) URL.revokeObjectURL(stub);
    },
  };
}

/** True for the package's own file on another host, and not for a bundle that holds this code. */
function isFromElsewhere(): boolean {
  const { protocol, origin, pathname } = beside('');
  return protocol.startsWith('http') && origin !== location.origin && pathname.endsWith('/worker.js');
}

function beside(name: string): URL {
  const here = import.meta.url;
  return new URL(name, here);
}
