import { defineConfig } from 'vitest/config';
import { assemblyScript } from './tools/assemblyscript.js';
import { CHUNKS } from './tools/chunks.js';
import { licenceNotices } from './tools/licence-notices.js';
import { bareShaders } from './tools/shaders.js';
import { workerEntry } from './tools/worker-entry.js';

const notices = licenceNotices();
/** Classes and methods keep their names. Those of functions, which a profile wants, would cost a page 4 kB. */
const KEPT_NAMES = { class: true, function: Boolean(process.env.KEEP_NAMES) };

export default defineConfig(({ mode }) => ({
  plugins: [assemblyScript(), bareShaders(), workerEntry(), notices.collect(), notices.write()],
  build: {
    target: 'es2022',
    lib: {
      entry: {
        index: 'src/index.ts',
        dynamics: 'src/model/dynamics/index.ts',
        worker: 'src/worker/index.ts',
        'worker-thread': 'src/worker/worker-thread.ts',
        cli: 'src/cli/main.ts',
      },
      formats: ['es'],
    },
    // Vite's own minifier leaves a library's blanks and comments, which a plain script tag would load.
    minify: false,
    rolldownOptions: {
      external: [/^node:/, 'webgpu'],
      output: {
        chunkFileNames: 'chunks/[name]-[hash].js',
        codeSplitting: { groups: CHUNKS },
        minify: { compress: { keepNames: KEPT_NAMES }, mangle: { keepNames: KEPT_NAMES } },
        // Annotations stay: they tell users' bundlers which imports not to follow.
        comments: { annotation: true, jsdoc: false, legal: false },
      },
    },
  },
  test: {
    // The other runtimes must be installed first, so they have a mode of their own.
    include: [mode === 'runtimes' ? 'test/runtimes/*.test.js' : 'test/!(runtimes)/**/*.test.js'],
    // A process for each file, so that a fault in a native driver fails that file alone.
    pool: 'forks',
    globalSetup: ['test/support/software-adapter.js'],
    setupFiles: ['test/support/compiler.js'],
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
}));
