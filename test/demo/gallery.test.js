import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { EXAMPLES } from '../../demo/state/catalog.js';
import { METHODS } from '../../demo/state/state.js';
import { SLOW_MODEL } from '../cli/support.js';
import { drop, eventually, pictureOf, rowsOf, statusOf, useSite } from './site.js';

const visit = useSite();
const PHONE = { viewport: { width: 360, height: 740 }, colorScheme: 'dark' };

test.each(Object.keys(EXAMPLES))('a link solves and draws %s, and it fits a phone', async (id) => {
  const page = await visit(`example=${id}&size=${EXAMPLES[id].sizes[0]}`, PHONE);
  await statusOf(page).toMatch(/^optimal/);
  await eventually(() => pictureOf(page)).not.toBe(0);
  expect(await page.textContent('#source')).toContain(`export function ${id}(`);
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(PHONE.viewport.width);
});

test('a slider, moved by keyboard, solves from a warm start, and the link restores it', async () => {
  const page = await visit('example=obstacle&size=32');
  await statusOf(page).toMatch(/^optimal/);
  expect(await page.getByLabel('Method').locator('option').allTextContents()).toEqual(METHODS);
  await page.getByLabel('Load').press('End');
  await statusOf(page).toMatch(/^optimal.*warm start/);
  await page.getByLabel('Method').selectOption('interior-cg');
  await eventually(() => page.textContent('#ran')).toMatch(/^interior-cg/);
  const [objective] = /objective \S+/.exec(await page.getByRole('status').textContent());

  await page.getByRole('button', { name: 'Copy link' }).click();
  await eventually(() => page.evaluate(() => navigator.clipboard.readText())).toContain('method=interior-cg');
  const again = await visit(new URL(await page.evaluate(() => navigator.clipboard.readText())).hash);
  await statusOf(again).toContain(objective);
  expect(await again.getByLabel('Load').inputValue()).toBe('30');
  expect(await again.getByLabel('Method').inputValue()).toBe('interior-cg');
});

test('the table holds a screenful of rows, reaches the last, and is exported whole', async () => {
  const page = await visit('example=obstacle&size=32');
  await eventually(() => page.textContent('#row-count')).toMatch(/^1 to \d+ of 1,024$/);
  expect((await rowsOf(page)).length).toBeLessThan(30);
  const inSight = (await rowsOf(page)).length;
  await page.locator('#scroller').press('PageDown');
  await page.locator('#scroller').press('ArrowDown');
  await eventually(() => page.textContent('#row-count')).toMatch(new RegExp(`^${inSight + 2} to`));
  await page.locator('#scroller').press('End');
  await eventually(async () => (await rowsOf(page)).at(-1)[0]).toBe('u[31,31]');
  await page.getByLabel('Find a name').fill('[7,21');
  await eventually(async () => (await rowsOf(page)).map(([name]) => name)).toEqual(['u[7,21]']);
  const [download] = await Promise.all([page.waitForEvent('download'), page.getByLabel('Export JSON').click()]);
  expect(JSON.parse(readFileSync(await download.path(), 'utf8')).variableNames).toHaveLength(1024);
});

test('Stop ends a build and a solve, and the page goes on', async () => {
  const page = await visit('example=obstacle&size=1000');
  await statusOf(page).toMatch(/^(building|solving)/);
  await page.getByRole('button', { name: 'Stop' }).click();
  await statusOf(page).toMatch(/^aborted/);
  await drop(page, { 'slow.mod': SLOW_MODEL });
  await eventually(() => page.textContent('#ran')).toMatch(/^Iteration/);
  await page.keyboard.press('Escape');
  await statusOf(page).toMatch(/^aborted.*iteration/);
  await page.getByRole('button', { name: 'Tin can' }).click();
  await statusOf(page).toMatch(/^optimal/);
});

test('a click on a map sets the start', async () => {
  const page = await visit('example=contours');
  await statusOf(page).toMatch(/^optimal/);
  await page.locator('#picture').click({ position: { x: 12, y: 12 } });
  expect(Number(await page.getByLabel('Start x').inputValue())).toBeLessThan(-1.8);
  expect(Number(await page.getByLabel('Start y').inputValue())).toBeGreaterThan(2.8);
  await eventually(() => page.textContent('#source')).toMatch(/set\(\{ x: -1\.\d+, y: 2\./);
});

test('pasted data is fitted, and bad data is named', async () => {
  const page = await visit('example=fit&size=1');
  const data = page.getByLabel('Data: x and y');
  await data.fill(Array.from({ length: 21 }, (_, x) => `${x}\t${2 + 5 * Math.exp(-(((x - 12) / 3) ** 2))}`).join('\n'));
  await eventually(async () => Number((await rowsOf(page)).find(([name]) => name === 'centre[0]')?.[1])).toBeCloseTo(
    12,
    4,
  );
  await data.fill('1 2\n2 three');
  await statusOf(page).toMatch(/^invalid-input Line 2/);
});

test('a dropped image is denoised, and a broken one refused', async () => {
  const page = await visit('example=denoise&size=48');
  await drop(
    page,
    { 'mine.png': await page.screenshot({ clip: { x: 0, y: 0, width: 200, height: 100 } }) },
    'image/png',
  );
  await eventually(() => page.textContent('#row-count')).toMatch(/of 1,152$/);
  await statusOf(page).toMatch(/^optimal/);
  await drop(page, { 'broken.png': 'no image' }, 'image/png');
  await statusOf(page).toMatch(/^invalid-input.*cannot decode/);
});

test('an infeasible pendulum shows its true violation, and the page links to the manual', async () => {
  const page = await visit('example=pendulum&torque=0.25&duration=14');
  await statusOf(page).toMatch(/^infeasible/);
  const reading = page.locator('#plots figure', { hasText: 'Violation' }).locator('.reading');
  await eventually(async () => Number(await reading.textContent())).toBeCloseTo(9.3e-4, 4);
  expect(await page.getByRole('link', { name: 'Manual', exact: true }).getAttribute('href')).toBe('./manual/');
});

test('a link to a problem with several optima opens at the one that its sender saw', async () => {
  const page = await visit('example=pendulum&size=50&torque=0.5&duration=14');
  await statusOf(page).toMatch(/^optimal/);
  const first = await page.getByRole('status').textContent();
  await page.getByLabel('Duration').press('End');
  await eventually(() => page.url()).toContain('duration=20');
  await statusOf(page).toSatisfy((status) => status.startsWith('optimal') && status !== first);
  const [verdict] = /^.* iterations(?= ·)/.exec(await page.getByRole('status').textContent());
  await statusOf(await visit(new URL(page.url()).hash)).toContain(verdict);
});

test('many starts find a better optimum, a link keeps them, and another example drops them', async () => {
  const page = await visit('example=contours&size=6&x=-1.5&y=2.5');
  const objective = async () => Number(/objective (\S+)/.exec(await page.getByRole('status').textContent())[1]);
  await statusOf(page).toMatch(/^optimal/);
  const single = await objective();
  await page.getByLabel('Starting points').selectOption('20');
  await statusOf(page).toMatch(/^optimal.*\d optima from 20 starts/);
  expect(await objective()).toBeLessThan(single - 0.1);
  await eventually(() => page.url()).toContain('starts=20');
  await page.reload();
  await eventually(() => page.getByLabel('Starting points').inputValue()).toBe('20');
  await page.getByRole('link', { name: 'Curve fit' }).click();
  expect(await page.getByLabel('Starting points').inputValue()).toBe('1');
});

test('the page opens on the block, which follows a drag of the ball by warm starts', async () => {
  const page = await visit('');
  await statusOf(page).toMatch(/^optimal/);
  const { x, y, width, height } = await page.locator('#picture').boundingBox();
  const dragLeft = async (left, top) => {
    await page.mouse.move(left, top);
    await page.mouse.down();
    await page.mouse.move(left - 60, top, { steps: 3 });
    await page.mouse.up();
  };
  await dragLeft(x + width / 2, y + 0.42 * height);
  await statusOf(page).toMatch(/^optimal.*warm start/);
  const moved = await page.getByLabel('Ball x').inputValue();
  expect(Number(moved)).toBeLessThan(0.6);
  await dragLeft(x + width - 5, y + 5);
  expect(await page.getByLabel('Ball x').inputValue()).toBe(moved);
});

test('a finger moves the ball without scrolling the page, and scrolls it from elsewhere on the picture', async () => {
  const page = await visit('example=block&size=8', { ...PHONE, hasTouch: true, isMobile: true });
  await statusOf(page).toMatch(/^optimal/);
  const { x, y, width, height } = await page.locator('#picture').boundingBox();
  const session = await page.context().newCDPSession(page);
  const touch = (type, ...touchPoints) => session.send('Input.dispatchTouchEvent', { type, touchPoints });
  const swipeUp = async (left, top) => {
    await touch('touchStart', { x: left, y: top });
    for (const up of [10, 20, 30, 40]) await touch('touchMove', { x: left, y: top - up });
    await touch('touchEnd');
  };
  await swipeUp(x + width / 2, y + height / 2);
  await eventually(async () => Number(await page.getByLabel('Ball y').inputValue())).toBeLessThan(0.35);
  await statusOf(page).toMatch(/^optimal.*warm start/);
  expect(await page.evaluate(() => scrollY)).toBe(0);
  await swipeUp(x + 10, y + height / 2);
  await eventually(() => page.evaluate(() => scrollY)).toBeGreaterThan(0);
});
