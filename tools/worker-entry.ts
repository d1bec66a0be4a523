import type { Plugin } from 'vite';

const IN_SOURCE = "new URL('./worker-thread.ts', import.meta.url)";
const IN_PACKAGE = "new URL('./worker-thread.js', import.meta.url)";
const IN_COMMON_JS = "new URL('./worker-thread.js', require('node:url').pathToFileURL(__filename))";
/** As long as what it stands for, so that the source map holds. */
const PLACEHOLDER = '__WORKER_THREAD_URL'.padEnd(IN_SOURCE.length, '_');

/**
 * Leaves `new Worker(new URL(...))` in the package as the literal that users' bundlers look for. Left alone, Vite
 * would follow it and bundle a second solver, where the thread can be an entry that shares the package's chunks.
 */
export function workerEntry(): Plugin {
  return {
    name: 'worker-entry',
    apply: 'build',
    enforce: 'pre',
    transform: {
      filter: { id: /src\/worker\/spawn\.ts$/ },
      handler: (code) => ({ code: code.replaceAll(IN_SOURCE, PLACEHOLDER), map: null }),
    },
    renderChunk(code, _chunk, { format }) {
      if (!code.includes(PLACEHOLDER)) return null;
      return { code: code.replaceAll(PLACEHOLDER, format === 'cjs' ? IN_COMMON_JS : IN_PACKAGE), map: null };
    },
  };
}
