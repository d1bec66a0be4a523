// The script of a solver thread.
import { expose, wrap, type Endpoint } from 'comlink';
import { isNode, loadNodeModule, nodeEndpoint } from './node.js';
import type { Listener } from './protocol.js';
import { createService } from './service.js';

function serve(endpoint: Endpoint): void {
  expose(createService(wrap<Listener>(endpoint)), endpoint);
}

/** A bundler that makes one file turns each `import()` into a promise that is resolved already. */
function warnIfOneFile(): void {
  if (!String(() => import('../formats/mps/index.js')).includes('Promise.resolve')) return;
  console.warn(
    "Thalweg's worker is bundled as one file, which loads every method at once. To load less, set worker: { format: 'es' } in Vite, or --splitting in esbuild.",
  );
}

// Node keeps messages until there is a listener. A browser does not, so there nothing may be awaited first.
if (isNode()) void loadNodeModule('worker_threads').then(({ parentPort }) => serve(nodeEndpoint(parentPort!)));
else {
  serve(globalThis as unknown as Endpoint);
  warnIfOneFile();
}
