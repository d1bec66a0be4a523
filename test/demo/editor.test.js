import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { readLink } from '../../demo/state/link.js';
import VERSION_1 from './links-v1.json';
import { drop, eventually, rowsOf, statusOf, useSite } from './site.js';

const visit = useSite();
const sample = (name) => readFileSync(new URL(`../formats/samples/${name}`, import.meta.url));

test('an error is marked in place, the mended model is solved, and the address keeps it', async () => {
  const page = await visit('view=editor');
  await statusOf(page).toMatch(/^optimal/);
  const editor = page.getByLabel('AMPL model');
  await editor.fill('var x >= 3;\nminimize f: x^2 + oops;');
  await statusOf(page).toMatch(/^edited/);
  await eventually(() => page.locator('.cm-lintRange-error').allTextContents()).toEqual(['oops']);
  await editor.press('Control+Enter');
  await statusOf(page).toMatch(/^invalid-input line 2, column 19/);

  await editor.fill('var x >= 3;\nminimize f: x^2 + 2;');
  await editor.press('Control+Enter');
  await statusOf(page).toMatch(/^optimal objective 11 /);
  await eventually(() => page.locator('.cm-lintRange-error').count()).toBe(0);
  await editor.press('Tab');
  expect(await page.evaluate(() => document.activeElement.id)).toBe('solve');
  await eventually(async () => (await readLink(new URL(page.url()).hash)).state.model).toContain('x^2 + 2');
  await page.reload();
  await statusOf(page).toMatch(/^optimal objective 11 /);
});

test('a link of version 1 opens its model', async () => {
  const page = await visit(VERSION_1.find(({ state }) => state.model).link);
  await statusOf(page).toMatch(/^optimal objective 4 /);
  expect(await page.getByLabel('AMPL model').textContent()).toContain('# Größe');
});

test.each(['circle.nl', 'shipping.mod', 'blend.qps'])('a dropped %s is solved', async (name) => {
  const page = await visit('view=benchmark');
  await drop(page, { [name]: sample(name) });
  await statusOf(page).toMatch(/^optimal/);
});

test('a model is dropped with its data, and two problems are refused', async () => {
  const page = await visit('view=benchmark');
  await drop(page, { 'a.mod': 'param p; var x >= p; minimize f: x;', 'a.dat': 'param p := 7;' });
  await statusOf(page).toMatch(/^optimal objective 7 /);
  await drop(page, { 'a.mod': '', 'b.nl': '' });
  await statusOf(page).toMatch(/^invalid-input Give one/);
});

test('markup in a link, a file or its name stays text', async () => {
  const markup = '<img/src=x/onerror=alert(1)>';
  const page = await visit(`view=benchmark&method=${encodeURIComponent(markup)}`);
  await eventually(() => page.getByRole('alert').textContent()).toContain(markup);
  const mps = `NAME\nROWS\n N cost\nCOLUMNS\n ${markup} cost 1\nRHS\nENDATA\n`;
  await drop(page, { [`${markup}.mps`]: mps });
  await eventually(async () => (await rowsOf(page))[0]?.[0]).toBe(markup);
  expect(await page.textContent('#opened-names')).toContain(markup);
  expect(await page.locator('img').count()).toBe(1);
});

test('a dropped LP file is solved', async () => {
  const page = await visit('view=benchmark');
  await drop(page, { 'a.lp': 'Maximize\n gain: 2 x + y\nSubject To\n room: x + y <= 4\nEnd\n' });
  await statusOf(page).toMatch(/^optimal objective 8 /);
});

test('a dropped script runs with the files that it names, and Stop ends one that never would', async () => {
  const page = await visit('view=benchmark');
  await drop(page, {
    'a.mod': 'param p default 1; var x >= p; minimize f: x^2;',
    'a.run': 'model a.mod; option solver_msg 0; for {k in 2..3} { let p := k; solve; printf "f = %.2f\\n", f; }',
  });
  await statusOf(page).toMatch(/^optimal objective 9 /);
  expect(await page.getByLabel('Printed output').textContent()).toBe('f = 4.00\nf = 9.00\n');
  await drop(page, { 'b.run': 'var x; minimize f: x^2; repeat { solve; };' });
  await statusOf(page).toMatch(/^(running|solving)/);
  await page.getByRole('button', { name: 'Stop' }).click();
  await statusOf(page).toMatch(/^aborted/);
});
