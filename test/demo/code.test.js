// The visitor's own code: beside a picture, in the editor, and from a link.
import { createServer } from 'node:http';
import { expect, onTestFinished, test } from 'vitest';
import { isProgram } from '../../demo/editor/language.js';
import { SAMPLES } from '../../demo/editor/samples.js';
import { pack } from '../../demo/state/pack.js';
import { eventually, pictureOf, rowsOf, statusOf, useSite } from './site.js';

const visit = useSite();
const IMPORT = "import { expr, Model, solve } from 'thalweg';\n";
const FLAT_FILM = `${IMPORT}
export function surface(n: number) {
  const model = new Model();
  const level = model.parameter('level', 0);
  const z = model.variables('z', [n, n]);
  model.minimize(expr\`7 + \${level} + sum((\${z} - \${level})^2)\`);
  return { model, set: (to: { amplitude: number }) => (level.value = to.amplitude) };
}`;

const press = (page, name) => page.getByRole('button', { name, exact: true }).click();
const outputOf = (page) => eventually(() => page.getByLabel('Printed output').textContent());

test('AMPL is never taken for a program', () => {
  for (const text of [...SAMPLES.map(({ text }) => text), "# import x from 'thalweg'\nvar x;"])
    expect(isProgram(text)).toBe(false);
  expect(isProgram('import {\n  solve,\n} from "thalweg/worker";')).toBe(true);
});

test('the code beside a picture is edited and run, follows the sliders, and is reset', async () => {
  const page = await visit('example=surface&size=24&amplitude=0.1');
  await statusOf(page).toMatch(/^optimal objective 1\./);
  await press(page, 'Edit');
  const editor = page.getByLabel("The example's code");
  await editor.fill('export function surface( {');
  await statusOf(page).toMatch(/^edited/);
  await press(page, 'Run');
  await statusOf(page).toMatch(/^invalid-input line 1, column 27/);
  await editor.fill('export const other = 1;');
  await press(page, 'Run');
  await statusOf(page).toMatch(/^invalid-input The code must export the function surface/);
  await editor.fill(FLAT_FILM);
  await editor.press('Control+Enter');
  await statusOf(page).toMatch(/^optimal objective 7.1 /);
  await eventually(() => pictureOf(page)).not.toBe(0);
  await eventually(async () => (await rowsOf(page))[0]?.[0]).toBe('z[0,0]');
  await page.getByLabel('Wave height').press('End');
  await statusOf(page).toMatch(/^optimal objective 7.2 .*warm start/);
  await eventually(() => page.url()).toContain('code=');
  await press(page, 'Reset');
  await statusOf(page).toMatch(/^optimal objective 1\./);
  expect(await page.locator('iframe').count()).toBe(0);
  await eventually(() => page.url()).not.toContain('code=');
});

test('code from a link runs only after Run', async () => {
  const page = await visit(`example=surface&size=24&code=${await pack(FLAT_FILM)}`);
  await statusOf(page).toMatch(/^not run/);
  await page.getByLabel('Wave height').press('End');
  await page.getByLabel('Method').selectOption('interior-cg');
  await press(page, 'Solve');
  await eventually(() => page.url()).toContain('method=interior-cg');
  await statusOf(page).toMatch(/^not run/);
  expect(await page.locator('iframe').count()).toBe(0);
  await press(page, 'Run');
  await statusOf(page).toMatch(/^optimal objective 7.2 /);

  // Having run one link's code allows nothing to the next.
  const follow = (hash) => page.evaluate((hash) => (location.hash = hash), hash);
  await follow(`example=surface&size=24&code=${await pack(`${FLAT_FILM} `)}`);
  await statusOf(page).toMatch(/^not run/);
  await follow(`view=editor&model=${await pack(`${IMPORT}console.log('ran', [1, 2]);`)}`);
  await page.getByLabel('AMPL model').waitFor();
  await page.getByLabel('Method').selectOption('interior-cg');
  await statusOf(page).toMatch(/^not run/);
  expect(await page.locator('iframe').count()).toBe(0);
  await press(page, 'Run');
  await statusOf(page).toMatch(/^finished/);
  await outputOf(page).toBe('ran [1, 2]\n');
});

test("the gallery's own code runs in the editor, as does the sample", async () => {
  const page = await visit('example=surface&size=24');
  await statusOf(page).toMatch(/^optimal/);
  const [objective] = /objective \S+/.exec(await page.getByRole('status').textContent());
  await press(page, 'Copy code');
  await page.getByRole('link', { name: 'Editor' }).click();
  await page.getByLabel('AMPL model').fill(await page.evaluate(() => navigator.clipboard.readText()));
  await press(page, 'Run');
  await outputOf(page).toMatch(/^optimal 1\./);
  await statusOf(page).toContain(objective);
  await press(page, 'TypeScript');
  await statusOf(page).toMatch(/^optimal objective 16 /);
});

test('code in the sandbox reaches WebGPU', async () => {
  const code = `${IMPORT}
    const model = new Model();
    model.minimize(expr\`sum(\${[1, 2, 3]} * (\${model.variables('x', 3)} - 1)^2)\`);
    solve(model, { backend: 'webgpu' });`;
  const page = await visit(`view=editor&model=${await pack(code)}`, { graphics: 'webgpu' });
  await press(page, 'Run');
  await statusOf(page).toMatch(/^(optimal|invalid|error)/);
  expect(await page.textContent('#ran')).toContain('on WebGPU');
});

test('code has no origin and no network, and Stop ends a loop that never would', async () => {
  const requests = [];
  const server = createServer((request, response) => (requests.push(request.url), response.end()));
  await new Promise((resolve) => server.listen(0, 'localhost', resolve));
  onTestFinished(() => server.close());
  const code = `${IMPORT}
    const outcome = async (act) => { try { await act(); return 'allowed'; } catch { return 'refused'; } };
    const url = 'http://localhost:${server.address().port}/';
    console.log(origin, typeof document);
    console.log(await outcome(() => fetch(url, { mode: 'no-cors' })), await outcome(() => importScripts(url)));
    console.log(await outcome(() => indexedDB.open('any')));
    for (;;);`;
  const page = await visit(`view=editor&model=${await pack(code)}`, { expected: /Content Security Policy/ });
  await press(page, 'Run');
  await outputOf(page).toBe('null undefined\nrefused refused\nrefused\n');
  expect(requests).toEqual([]);
  await press(page, 'Stop');
  await statusOf(page).toMatch(/^aborted/);
  expect(await page.locator('iframe').count()).toBe(0);

  await page.getByLabel('AMPL model').fill(`${IMPORT}import fs from 'node:fs'; fs.read();`);
  await press(page, 'Run');
  await statusOf(page).toMatch(/^invalid-input .*but not "node:fs"/);
});
