import { ESBUILD_HINT, isNode, scriptUrl, spawnInNode } from './node.js';
import type { Spawned } from './spawned.js';

export async function spawn(onFailure: (error: Error) => void): Promise<Spawned> {
  return isNode() ? spawnInNode(onFailure) : spawnInBrowser(onFailure);
}

/** In a bundle that is a plain script, as esbuild makes by default, this stands in for `import.meta.url`. */
const scriptSource = (globalThis.document?.currentScript as HTMLScriptElement | null | undefined)?.src;

function spawnInBrowser(onFailure: (error: Error) => void): Spawned {
  const isModule = Boolean(import.meta.url);
  // A worker's script must have the page's origin. One from a CDN is imported by a script that has.
  const stub =
    isModule && isFromElsewhere()
      ? URL.createObjectURL(new Blob([`import ${JSON.stringify(scriptUrl())};`], { type: 'text/javascript' }))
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
  const { protocol, origin, pathname } = new URL(import.meta.url);
  return protocol.startsWith('http') && origin !== location.origin && pathname.endsWith('/worker.js');
}
