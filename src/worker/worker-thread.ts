// The script of a solver thread.
import { expose, wrap, type Endpoint } from 'comlink';
import { isNode, loadNodeModule, nodeEndpoint } from './node.js';
import type { Listener } from './protocol.js';
import { createService } from './service.js';

function serve(endpoint: Endpoint): void {
  expose(createService(wrap<Listener>(endpoint)), endpoint);
}

// Node keeps messages until there is a listener. A browser does not, so there nothing may be awaited first.
if (isNode()) void loadNodeModule('worker_threads').then(({ parentPort }) => serve(nodeEndpoint(parentPort!)));
else serve(globalThis as unknown as Endpoint);
