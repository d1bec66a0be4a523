// The package as a user gets it: packed by npm, and installed outside the checkout with no network and no Dawn.
import { execFile } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, readFileSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { afterAll, beforeAll } from 'vitest';

/** A model whose optimum is 50, and large enough for its loops to be generated where that is allowed. */
export const MODEL = `
  const model = new Model();
  const x = model.variables('x', 5000, { lower: 0 });
  model.minimize(sum(x, (item) => expr\`(\${item} - 1)^2\`));
  model.constrain('budget', expr\`\${sum(x)} <= 4500\`);`;

/** The `app` is a folder with the package installed. `run` and `write` work in it. */
export function useInstalledPackage() {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'thalweg-package-')));
  const [staged, app] = [join(folder, 'staged'), join(folder, 'app')];
  // Under "npm test", these would point a child npm back at the checkout.
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !/^npm_/i.test(name)));
  env.XDG_CACHE_HOME = join(folder, 'cache');
  const run = async (command, ...args) => {
    try {
      return (await promisify(execFile)(command, args, { cwd: app, env })).stdout;
    } catch (error) {
      throw new Error(`${error.message}\n${error.stdout}`, { cause: error });
    }
  };
  const write = (name, text) => writeFileSync(join(app, name), text);

  beforeAll(async () => {
    // Packing the checkout itself would run "prepare", and rebuild dist/ under the other tests.
    const manifest = JSON.parse(readFileSync('package.json', 'utf8'));
    for (const path of [...manifest.files, 'LICENSE', 'README.md'])
      cpSync(path, join(staged, path), { recursive: true });
    writeFileSync(join(staged, 'package.json'), JSON.stringify({ ...manifest, scripts: {} }));
    mkdirSync(app);
    write('package.json', '{ "private": true, "type": "module" }');
    const tarball = (await run('npm', 'pack', '--silent', staged)).trim();
    await run(
      'npm',
      'install',
      '--offline',
      '--omit=optional',
      '--no-audit',
      `--cache=${join(folder, 'cache')}`,
      `./${tarball}`,
    );
  });
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  return { app, installed: join(app, 'node_modules/thalweg'), run, write };
}
