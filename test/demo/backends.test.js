import { describe, expect, test } from 'vitest';
import { EXAMPLES } from '../../demo/state/catalog.js';
import { drop, eventually, statusOf, useSite } from './site.js';

const visit = useSite();

test.each([
  ['webgpu', /on WebGPU \(.+\)\.$/],
  ['webgl', /on WebGL \(.+\)\. It fell back from WebGPU: this browser .*no WebGPU/],
  ['none', /on the CPU\. It fell back from WebGPU: .*no WebGPU.*no WebGL2/],
])('asked for WebGPU where the graphics are "%s", the page says what ran', async (graphics, words) => {
  const page = await visit('view=benchmark&backend=webgpu', { graphics });
  await drop(page, { 'bowl.mod': 'var x {1..9}; minimize f: sum {i in 1..9} i * (x[i] - 1)^2;' });
  await statusOf(page).toMatch(/^(optimal|invalid|error)/);
  expect(await page.getByRole('status').textContent()).toMatch(/^optimal/);
  expect(await page.textContent('#ran')).toMatch(words);
});

test.each(['obstacle', 'charges'])('with WebGPU forced, the Hessians of %s are evaluated there', async (id) => {
  const page = await visit(`example=${id}&size=${EXAMPLES[id].sizes[0]}&backend=webgpu`, { graphics: 'webgpu' });
  await statusOf(page).toMatch(/^optimal/);
  expect(await page.textContent('#ran')).toMatch(/and second derivatives on WebGPU/);
});

test.each([
  ['webgpu', [/^WebGPU: [\d.]+ m?s; optimal/, /^WebGL: (over )?[\d.]+ m?s/]],
  ['none', [/^WebGPU: not available; this browser/, /^WebGL: not available; this browser/]],
])('the benchmark with "%s" copies its figures', async (graphics, lines) => {
  const page = await visit('view=benchmark', { graphics });
  await page.getByLabel('Variables').selectOption('1,000');
  await page.getByRole('button', { name: 'Run benchmark' }).click();
  await page.locator('#bench-text').waitFor();
  await page.getByRole('button', { name: 'Copy as text' }).click();
  await eventually(() => page.evaluate(() => navigator.clipboard.readText())).toContain('1,000 variables');
  const copied = (await page.evaluate(() => navigator.clipboard.readText())).split('\n');
  expect(copied.slice(1, 4)).toEqual(
    [...lines, /^CPU: [\d.]+ m?s; optimal; [\d,]+ CG/].map((line) => expect.stringMatching(line)),
  );
});

const laneOf = (page, side) => eventually(() => page.locator(`#${side}-time`).innerText());
const objectiveOn = async (page, side) => Number(/objective (\S+),/.exec(await page.innerText(`#${side}-time`))[1]);
const agreement = async (page) => (await objectiveOn(page, 'gpu')) / (await objectiveOn(page, 'cpu'));
const SPLIT = /host [\d.]+ m?s\s+waiting for the device [\d.]+ m?s\s+optimal.*conjugate gradients/;

describe.each([
  ['block', 'Ball depth'],
  ['classifier', 'Ridge penalty'],
])('%s', (id, slider) => {
  const link = `example=${id}&size=${EXAMPLES[id].sizes[0]}`;

  test.each([
    ['webgpu', /^WebGPU, emulated\s+Run\s+A software adapter .* says nothing of a GPU/],
    ['webgl', /^WebGL, emulated\s+Run\s+A software adapter .* says nothing of a GPU/],
    ['none', /^GPU\s+Run\s+No GPU is available: .*no WebGPU.*no WebGL2/],
  ])('with the graphics "%s" and no real GPU, is solved on the CPU, and the page says why', async (graphics, why) => {
    const page = await visit(link, { graphics });
    await laneOf(page, 'gpu').toMatch(why);
    expect(await page.getByRole('status').textContent()).toMatch(/^optimal/);
    expect(await page.textContent('#ran')).toMatch(/on the CPU\.$/);
    expect(await page.innerText('#cpu-time')).toMatch(/host [\d.]+ m?s\s+optimal/);
    expect(await page.locator('#gpu-time button').isEnabled()).toBe(graphics !== 'none');
  });

  test.each([
    ['webgpu', 'WebGPU'],
    ['webgl', 'WebGL'],
  ])('with a GPU through "%s", is solved by shaders, and the CPU repeats a warm solve', async (graphics, name) => {
    const page = await visit(`${link}&tolerance=1e-5`, { graphics, posesAsGpu: true });
    await laneOf(page, 'gpu').toMatch(SPLIT);
    // The solver's own thread is not fooled.
    expect(await page.innerText('#gpu-time')).toMatch(new RegExp(`^${name}, emulated.*says nothing of a GPU`, 's'));
    expect(await page.textContent('#ran')).toContain(`on ${name}`);
    expect(await agreement(page)).toBeCloseTo(1, 2);

    await page.getByLabel(slider).press('ArrowRight');
    await laneOf(page, 'gpu').toContain('warm start');
    expect(await page.innerText('#cpu-time')).not.toContain('objective');
    await page.getByRole('button', { name: 'Run on the CPU' }).click();
    await laneOf(page, 'cpu').toContain('warm start');
    // From the GPU's answer, in place of its start, there would be nothing left to do.
    expect(await page.getByRole('status').textContent()).toMatch(/ [1-9]\d* iterations? from a warm start/);
    expect(await agreement(page)).toBeCloseTo(1, 2);
  });
});

test('a software adapter runs the shaders when it is asked to, from the same cold start', async () => {
  const page = await visit('example=block&size=8&tolerance=1e-5', { graphics: 'webgpu' });
  await page.getByRole('button', { name: 'Run on WebGPU' }).click();
  await laneOf(page, 'gpu').toMatch(SPLIT);
  expect(await page.innerText('#times')).not.toContain('warm start');
  expect(await agreement(page)).toBeCloseTo(1, 2);
});

test('above the first size a GPU solves at once, and Stop acts', async () => {
  const page = await visit('example=block&size=30', { graphics: 'webgpu', posesAsGpu: true });
  await eventually(() => page.textContent('#log')).toContain('the back end webgpu was asked for');
  expect(await page.innerText('#cpu-time')).not.toContain('objective');
  await page.getByRole('button', { name: 'Stop' }).click();
  await statusOf(page).toMatch(/^aborted/);
});
