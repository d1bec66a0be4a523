import { execFile } from 'node:child_process';
import { readFile } from 'node:fs/promises';
import { extname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import type { Plugin } from 'vite';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));
const FOLDER = join(ROOT, 'dist-demo/manual');
const TYPES: Record<string, string> = {
  '.html': 'text/html; charset=utf-8',
  '.js': 'text/javascript',
  '.css': 'text/css',
  '.svg': 'image/svg+xml',
  '.png': 'image/png',
};

/** Serves the manual at /manual/ under `npm run demo`. TypeDoc builds it at the first visit, so that the demo starts at once. */
export function manualOnDemand(): Plugin {
  let building: Promise<unknown> | undefined;
  const build = () => promisify(execFile)(process.execPath, ['node_modules/typedoc/bin/typedoc'], { cwd: ROOT });
  return {
    name: 'manual-on-demand',
    configureServer({ middlewares, config }) {
      middlewares.use('/manual/', async (request, response, next) => {
        // Parsing resolves every "..", so the path stays within the folder.
        const path = new URL(`http://localhost${request.url}`).pathname.replace(/\/$/, '/index.html');
        try {
          if (!building) config.logger.info('Building the manual…');
          await (building ??= build());
        } catch (error) {
          building = undefined;
          response.writeHead(500, { 'Content-Type': 'text/plain; charset=utf-8' });
          return void response.end(`The manual could not be built. ${(error as Error).message}`);
        }
        const contents = await readFile(join(FOLDER, path)).catch(() => undefined);
        if (!contents) return next();
        response.writeHead(200, { 'Content-Type': TYPES[extname(path)] ?? 'text/plain; charset=utf-8' }).end(contents);
      });
    },
  };
}
