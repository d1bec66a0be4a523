import { defineConfig } from 'vitest/config';
import { assemblyScript } from './tools/assemblyscript.js';
import { CHUNKS } from './tools/chunks.js';
import { licenceNotices } from './tools/licence-notices.js';
import { workerEntry } from './tools/worker-entry.js';

const notices = licenceNotices();

export default defineConfig(({ mode }) => ({
  plugins: [assemblyScript(), workerEntry(), notices.collect(), notices.write()],
  build: {
    target: 'es2022',
    lib: {
      entry: {
        index: 'src/index.ts',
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
        // Functions and classes keep their names, for stack traces and profiles.
        minify: { compress: { keepNames: { function: true, class: true } }, mangle: { keepNames: true } },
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
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
}));
