import type { InlineConfig } from 'vite';
import { defineConfig } from 'vitest/config';
import { assemblyScript } from './tools/assemblyscript.js';
import { CHUNKS, COMMON_JS_CHUNKS } from './tools/chunks.js';
import { licenceNotices } from './tools/licence-notices.js';
import { alsoBuild, executable, textFiles } from './tools/package-files.js';
import { bareShaders } from './tools/shaders.js';
import { workerEntry } from './tools/worker-entry.js';

const LIBRARY = {
  index: 'src/index.ts',
  dynamics: 'src/model/dynamics/index.ts',
  worker: 'src/worker/index.ts',
  'worker-thread': 'src/worker/worker-thread.ts',
};
const TARGET = 'es2022';
const EXTERNAL = [/^node:/, 'webgpu'];
const FILES = { entryFileNames: '[name].js', chunkFileNames: 'chunks/[name]-[hash].js' };
/** Classes and methods keep their names. Those of functions, which a profile wants, would cost a page 4 kB. */
const KEPT_NAMES = { class: true, function: Boolean(process.env.KEEP_NAMES) };

const notices = licenceNotices();
const sourcePlugins = () => [assemblyScript(), bareShaders(), workerEntry()];

/** For `require` and the command line. No page loads it, so it is not minified. */
const commonJs: InlineConfig = {
  plugins: [sourcePlugins(), textFiles({ 'package.json': '{ "type": "commonjs" }' })],
  build: {
    target: TARGET,
    lib: { entry: { ...LIBRARY, cli: 'src/cli/main.ts' }, formats: ['cjs'] },
    minify: false,
    rolldownOptions: {
      platform: 'node',
      checks: { ineffectiveDynamicImport: false, pluginTimings: false },
      external: EXTERNAL,
      output: {
        ...FILES,
        codeSplitting: { groups: COMMON_JS_CHUNKS },
        minify: { compress: false, mangle: false, codegen: { removeWhitespace: false, asciiOnly: true } },
        comments: false,
      },
    },
  },
};

export default defineConfig(({ mode }) => ({
  plugins: [sourcePlugins(), notices.collect(), notices.write(), executable('cli.js'), alsoBuild('cjs', commonJs)],
  build: {
    target: TARGET,
    lib: { entry: { ...LIBRARY, cli: 'src/cli/launch.ts' }, formats: ['es'] },
    // Vite's own minifier leaves a library's blanks and comments, which a plain script tag would load.
    minify: false,
    rolldownOptions: {
      checks: { pluginTimings: false },
      external: EXTERNAL,
      output: {
        ...FILES,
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
