import { expect, test } from 'vitest';
import { bowl, folderWith } from './support.js';

test('the report has a solve on each back end, and what the device can do', async () => {
  const { code, out } = await folderWith({}).run('doctor --variables 500');
  expect(code).toBe(0);
  expect(
    out
      .trimEnd()
      .split('\n')
      .filter((line) => !line.includes('not used:')),
  ).toEqual(
    [
      /^Thalweg [\d.]+ benchmark: .* 512 variables/,
      /^WebGPU: [\d.]+ m?s; optimal; [\d,]+ CG iterations/,
      /^WebGL: not available; .* needs a browser/,
      /^CPU: [\d.]+ m?s; optimal; [\d,]+ CG iterations$/,
      /^WebGPU adapter: \w/,
      /^WebGPU precisions: f32 passes \(error \de-\d+\), double-single passes \(error \de-\d+\)$/,
      /^WebGPU readback: [\d.]+ m?s$/,
      /^\d+ logical cores.*; Node [\d.]+ on \w+ \w+$/,
    ].map((line) => expect.stringMatching(line)),
  );
});

test.runIf(process.platform === 'linux')('without a driver it says how to get one, and times the CPU', async () => {
  const env = { VK_ICD_FILENAMES: 'missing.json', EGL_PLATFORM: 'none' };
  const { code, out } = await folderWith({}).run('doctor --variables 27 --json', { env });
  expect(code).toBe(0);
  expect(JSON.parse(out)).toMatchObject({
    variables: 27,
    webgpu: { unavailable: expect.stringMatching(/No WebGPU adapter/) },
    cpu: { status: 'optimal', ranOn: 'cpu' },
  });
});

test.each([
  ['--variables many', /--variables takes a number from 8 to 1000000, not "many"/],
  ['--variables 1e9', /--variables takes a number/],
  ['--time-limit soon', /--time-limit/],
  ['--fast', /--fast.*takes --variables/],
  ['model.nl', /model\.nl.*takes --variables/],
])('doctor %s is refused', async (words, message) => {
  expect(await folderWith({}).run(`doctor ${words}`)).toEqual({
    code: 2,
    out: '',
    err: expect.stringMatching(message),
  });
});

test('a client may still call its problem "doctor"', async () => {
  const folder = folderWith({ 'doctor.nl': bowl() });
  expect(await folder.run('doctor -AMPL')).toMatchObject({ code: 0 });
  expect(folder.read('doctor.sol')).toMatch(/objno 0 0/);
});
