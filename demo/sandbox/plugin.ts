import { fileURLToPath } from 'node:url';
import { build, type Plugin, type Rolldown } from 'vite';

const ID = 'virtual:sandbox-script';
const path = (relative: string) => fileURLToPath(new URL(relative, import.meta.url));

/** Bundles entry.ts into one string. The sandbox starts no further threads, so there 'thalweg/worker' is 'thalweg'. */
export function sandboxScript(plugins: () => Plugin[]): Plugin {
  return {
    name: 'sandbox-script',
    resolveId: (id) => (id === ID ? `\0${ID}` : null),
    async load(id) {
      if (id !== `\0${ID}`) return null;
      const { output } = (await build({
        configFile: false,
        logLevel: 'error',
        publicDir: false,
        plugins: plugins(),
        worker: { format: 'es', plugins },
        resolve: { alias: [{ find: /^thalweg(\/worker)?$/, replacement: path('../../src/index.ts') }] },
        build: {
          target: 'es2022',
          write: false,
          modulePreload: false,
          rolldownOptions: {
            input: path('entry.ts'),
            external: ['webgpu', /^node:/, /\/in-node\.js$/],
            output: { format: 'iife' },
          },
        },
      })) as Rolldown.RolldownOutput;
      return `export default ${JSON.stringify(output[0].code)};`;
    },
  };
}
