import { expect, test } from 'vitest';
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

test.each([
  ['webgpu', /on WebGPU/],
  ['webgl', /on WebGL/],
  ['none', /on the CPU/],
])(
  'with the graphics "%s", the block and the classifier are solved on the best that there is',
  async (graphics, place) => {
    for (const id of ['block', 'classifier']) {
      const page = await visit(`example=${id}&size=${EXAMPLES[id].sizes[0]}&backend=webgpu`, { graphics });
      await statusOf(page).toMatch(/^optimal/);
      expect(await page.textContent('#ran')).toMatch(place);
    }
  },
);
