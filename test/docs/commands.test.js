// The reference pages' examples that are not JavaScript modules: shell commands, files, a page, and the clients' options.
import { execFile } from 'node:child_process';
import { mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { delimiter, resolve } from 'node:path';
import { promisify } from 'node:util';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { CLI, folderWith } from '../cli/support.js';

const PAGES = 'methods backends linear-solvers clients formats scripts command-line install architecture starts'.split(
  ' ',
);

const sample = (name) => readFileSync(`test/formats/samples/${name}`);

/** A project that has the package installed, and the files that the pages name. */
function project(files = {}) {
  const place = folderWith({
    'model.nl': sample('circle.nl'),
    'problems/a.nl.gz': gzipSync(sample('circle.nl')),
    'diet.mod': sample('rivers.mod'),
    'diet.dat': sample('rivers.dat'),
    'study.run': 'model diet.mod; data diet.dat; solve;',
    'src/main.js': "export { solve } from 'thalweg/worker';",
    ...files,
  });
  mkdirSync(place.path('node_modules/.bin'), { recursive: true });
  symlinkSync(resolve('.'), place.path('node_modules/thalweg'), 'junction');
  symlinkSync(CLI, place.path('node_modules/.bin/thalweg'));
  const folders = [place.path('.local/bin'), place.path('node_modules/.bin'), resolve('node_modules/.bin')];
  const env = { ...process.env, HOME: place.folder, PATH: [...folders, process.env.PATH].join(delimiter) };
  const shell = async (code) => (await promisify(execFile)('sh', ['-ec', code], { cwd: place.folder, env })).stdout;
  return { ...place, shell };
}

/** The clients are not installed, so their options go to the command line as they would send them. */
async function solveWithOptions(options) {
  expect(options).toMatch(/^\w+=/);
  const log = await project().shell(`thalweg model -AMPL ${options}`);
  expect(log).toContain('EXIT: Optimal Solution Found.');
  expect(log).not.toContain('Warning');
}

const CHECKS = {
  async sh(code) {
    if (code.startsWith('apt-get')) {
      // These change the machine. CI runs the same.
      const script = readFileSync('.ci/run', 'utf8');
      const [install, ...commands] = code.replace(/ *#.*/g, '').trim().split('\n');
      for (const part of [install.replace('apt-get install ', ''), ...commands]) expect(script).toContain(part);
      return;
    }
    // The tests have set these for their own copy of the driver.
    const output = await project().shell(code.replace(/\b(VK_ICD_FILENAMES|LD_LIBRARY_PATH)=\S+/g, ''));
    for (const [, promised] of code.matchAll(/# (.*)/g)) expect(output).toContain(promised);
  },
  async text(code) {
    expect(await project({ 'a.lp': code }).shell('thalweg solve a.lp')).toMatch(/a\.lp: optimal/);
  },
  async csv(code) {
    const { shell, read } = project();
    await shell('thalweg solve diet.mod diet.dat --output a.csv');
    const layout = (text) => new Set(text.replace(/"[^"]*"/g, 'NAME').match(/^kind.*|^\w+,\w+/gm));
    expect(layout(code)).toEqual(layout(read('a.csv')));
  },
  async html(code) {
    const [, script] = /<script type="module">(.*)<\/script>/s.exec(code);
    expect(Number(await project({ 'page.mjs': script }).shell('node page.mjs'))).toBeCloseTo(9, 6);
  },
  async python(code) {
    const [, name, value] = /options=\{"(\w+)": (\S+)\}/.exec(code) ?? [];
    if (name) return solveWithOptions(`${name}=${value}`);
    const { shell, read } = project();
    await shell('thalweg model -AMPL');
    expect(read('model.sol').match(/ipopt_\w+/g)).toEqual(expect.arrayContaining([...code.match(/ipopt_\w+/g)]));
  },
  julia: (code) => solveWithOptions(/set_attribute\(model, "(\w+)", (\S+)\)/.exec(code).slice(1).join('=')),
  ampl: (code) => solveWithOptions(/thalweg_options "(.*)"/.exec(code)[1]),
};

const examples = PAGES.flatMap((page) =>
  [...readFileSync(`docs/${page}.md`, 'utf8').matchAll(/^ *```(\w*)\n(.*?)^ *```/gms)]
    .filter(([block]) => !block.startsWith('```js\n'))
    .map(([, language, code]) => [page, language, code.split('\n', 1)[0], code]),
);

test.each(examples)('%s.md: the %s example "%s" works', async (_, language, __, code) => {
  expect(Object.keys(CHECKS)).toContain(language);
  await CHECKS[language](code);
});
