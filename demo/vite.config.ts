import { fileURLToPath } from 'node:url';
import { defineConfig, type Plugin } from 'vite';
import { assemblyScript } from '../tools/assemblyscript.js';
import { licenceNotices } from '../tools/licence-notices.js';
import { manualOnDemand } from '../tools/manual/dev-server.js';
import { sandboxScript } from './sandbox/plugin.js';

const path = (relative: string) => fileURLToPath(new URL(relative, import.meta.url));

/** No inline script and nothing from elsewhere. The solver generates its loops, and CodeMirror its styles. */
const POLICY =
  "default-src 'self'; script-src 'self' 'unsafe-eval'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; base-uri 'none'";

const contentSecurityPolicy: Plugin = {
  name: 'content-security-policy',
  apply: 'build',
  transformIndexHtml: (html) =>
    html.replace('<title>', `<meta http-equiv="Content-Security-Policy" content="${POLICY}" />\n    $&`),
};

const notices = licenceNotices();
const innerPlugins = () => [assemblyScript(), notices.collect()];

export default defineConfig({
  root: path('.'),
  base: './',
  appType: 'mpa',
  plugins: [
    assemblyScript(),
    sandboxScript(innerPlugins),
    contentSecurityPolicy,
    manualOnDemand(),
    notices.collect(),
    notices.write(),
  ],
  resolve: {
    alias: [
      { find: /^thalweg$/, replacement: path('../src/index.ts') },
      { find: /^thalweg\/worker$/, replacement: path('../src/worker/index.ts') },
    ],
  },
  // A dependency that is first met in a worker would make the page reload in mid-solve.
  optimizeDeps: { entries: ['index.html', 'studio/studio.ts', '../src/worker/worker-thread.ts'], exclude: ['webgpu'] },
  worker: { format: 'es', plugins: innerPlugins },
  build: { target: 'es2022', outDir: path('../dist-demo'), emptyOutDir: true, reportCompressedSize: false },
});
