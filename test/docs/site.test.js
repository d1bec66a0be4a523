// The manual as `npm run build:demo` writes it, served from a sub-path in real Chromium.
import { execFile } from 'node:child_process';
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import * as thalweg from '../../src/index.js';
import * as dynamics from '../../src/model/dynamics/index.js';
import * as worker from '../../src/worker/index.js';
import { SECTIONS, SUPPORTING_TYPES } from '../../tools/manual/contents.js';
import { launchBrowser, serve } from '../support/browser.js';

const folder = mkdtempSync(join(tmpdir(), 'thalweg-manual-'));
const manual = join(folder, 'some/path/manual');
const read = (file) => readFileSync(join(manual, file), 'utf8');
let pages;

beforeAll(async () => {
  await promisify(execFile)(process.execPath, ['node_modules/typedoc/bin/typedoc', '--out', manual]);
  writeFileSync(join(manual, '../index.html'), '<!doctype html><title>In place of the demo</title>');
  pages = readdirSync(manual, { recursive: true }).filter((file) => file.endsWith('.html'));
});
afterAll(() => rmSync(folder, { recursive: true }));

const pageOf = (name) => pages.find((file) => file.endsWith(`${name}.html`));

test('every page of docs/ is published, and the sidebar lists no other', () => {
  const sources = readdirSync('docs').filter((file) => file.endsWith('.md'));
  expect(pages.filter((file) => file.startsWith('documents'))).toHaveLength(sources.length);
  expect(sources).toEqual(
    expect.arrayContaining(Object.values(SECTIONS).flatMap((names) => names.map((name) => `${name}.md`))),
  );
});

test('every export and every supporting type has a page, and the compiler has none', () => {
  const exported = Object.entries({ thalweg, thalweg_dynamics: dynamics, thalweg_worker: worker }).flatMap(
    ([entry, module]) => Object.keys(module).map((name) => `${entry}.${name}`),
  );
  expect([...exported, ...SUPPORTING_TYPES.map((name) => `.${name}`)].filter((name) => !pageOf(name))).toEqual([]);
  expect(pageOf('.Graph')).toBeUndefined();
  expect(read(pageOf('thalweg.Result'))).toContain('id="boundmultipliers"');
  expect(read(pageOf('thalweg.SolveOptions'))).toContain('The default is <code>3000</code>');
});

test('every link within the site leads to a file, and to an anchor that it has', () => {
  const html = new Map(pages.map((file) => [join(manual, file), read(file)]));
  const broken = [...html].flatMap(([file, text]) =>
    [...text.matchAll(/<(?:a|img|link|script) [^>]*?(?:href|src)="(?!https?:)([^"]+)"/g)].flatMap(([, link]) => {
      const url = new URL(link, pathToFileURL(file));
      const target = fileURLToPath(url);
      const isFound = url.hash ? html.get(target)?.includes(`id="${url.hash.slice(1)}"`) : existsSync(target);
      return isFound ? [] : [`${file}: ${link}`];
    }),
  );
  expect(broken).toEqual([]);
});

test('a visitor can reach the tutorial, search, and go on to the demo, with nothing loaded from elsewhere', async () => {
  const server = await serve(folder);
  onTestFinished(() => server.close());
  const browser = await launchBrowser('none');
  onTestFinished(() => browser.close());
  const page = await browser.newPage();
  const faults = [];
  page.on('pageerror', (error) => faults.push(error.message));
  page.on('response', (response) => response.status() >= 400 && faults.push(`missed ${response.url()}`));
  page.on('request', (request) => request.url().startsWith(server.url) || faults.push(`loaded ${request.url()}`));

  await page.goto(`${server.url}some/path/manual/`);
  await page.locator('.site-menu').getByText('Getting started').click();
  await page.locator('.site-menu').getByRole('link', { name: 'Tutorial' }).click();
  await page.getByRole('img', { name: /Three chains/ }).evaluate((image) => image.decode());

  await page.getByRole('button', { name: 'Search' }).click();
  await page.getByRole('combobox').first().fill('catenoid');
  await page.getByRole('option', { name: /Relaxing a mesh/ }).click();
  await page.getByRole('heading', { name: 'Relaxing a mesh' }).waitFor();

  await page.getByRole('link', { name: 'Open the demo' }).click();
  await page.waitForURL(`${server.url}some/path/index.html`);
  expect(faults).toEqual([]);
});
