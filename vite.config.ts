import type { InlineConfig } from 'vite';
import { defineConfig } from 'vitest/config';
import { assemblyScript } from './tools/assemblyscript.js';
import { CHUNKS, COMMON_JS_CHUNKS } from './tools/chunks.js';
import { licenceNotices } from './tools/licence-notices.js';
import { withoutOptionHelp } from './tools/option-help.js';
import { alsoBuild, executable, textFiles } from './tools/package-files.js';
import { bareShaders } from './tools/shaders.js';
import { shortLines } from './tools/short-lines.js';
import { workerEntry } from './tools/worker-entry.js';

const LIBRARY = {
  index: 'src/index.ts',
  dynamics: 'src/model/dynamics/index.ts',
  worker: 'src/worker/index.ts',
  'worker-thread': 'src/worker/worker-thread.ts',
};
const TARGET = 'es2022';
const EXTERNAL = [/^node:/, 'webgpu'];
/** All in one folder, so that the thread's script lies beside any file that starts it, as it does in a user's bundle. */
const FILES = { entryFileNames: '[name].js', chunkFileNames: '[name]-[hash].js' };
/**
 * Classes, methods and the public functions keep their names. Those of all functions would cost a page 4 kB, and its
 * debugger has them from the source map.
 */
const KEPT_NAMES = { class: true, function: Boolean(process.env.KEEP_NAMES) };
const PUBLIC_NAMES = ['solve', 'expr', 'sum', 'minimize', 'leastSquares', 'readProblem', 'sparseProblem'];
/** Each entry's types. They are written once, marked as CommonJS, which both kinds of module can import. */
const typesFrom = (folder: string) =>
  Object.fromEntries(
    Object.entries(LIBRARY).map(([name, path]) => [
      `${name}.d.ts`,
      `export * from '${folder}/${path.replace(/ts$/, 'js')}';`,
    ]),
  );
const COMMON_JS_MARK = '{ "type": "commonjs" }';

const notices = licenceNotices();
const sourcePlugins = () => [assemblyScript(), bareShaders(), workerEntry(), shortLines()];

/** For Node, `require` and the command line. No page loads it, so it is not minified, and needs no source map. */
const commonJs: InlineConfig = {
  plugins: [sourcePlugins(), textFiles({ 'package.json': COMMON_JS_MARK, ...typesFrom('../types') })],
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
  plugins: [
    sourcePlugins(),
    withoutOptionHelp(),
    notices.collect(),
    notices.write(),
    textFiles({ 'types/package.json': COMMON_JS_MARK, ...typesFrom('./types') }),
    executable('cli.js'),
    alsoBuild('cjs', commonJs),
  ],
  build: {
    target: TARGET,
    lib: { entry: { ...LIBRARY, cli: 'src/cli/launch.ts' }, formats: ['es'] },
    sourcemap: true,
    // Vite's own minifier leaves a library's blanks and comments, which a plain script tag would load.
    minify: false,
    rolldownOptions: {
      checks: { pluginTimings: false },
      external: EXTERNAL,
      output: {
        ...FILES,
        codeSplitting: { groups: CHUNKS },
        minify: {
          compress: { keepNames: KEPT_NAMES },
          mangle: { keepNames: KEPT_NAMES, reserved: PUBLIC_NAMES },
          // A bundler may put the code in a plain script, whose charset is the page's.
          codegen: { removeWhitespace: true, asciiOnly: true },
        },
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
