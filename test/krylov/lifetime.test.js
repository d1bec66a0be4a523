import { execFileSync } from 'node:child_process';
import { beforeAll, describe, expect, test, vi } from 'vitest';
import { globals } from 'webgpu';
import { openWebgpu } from '../../kernels/webgpu/index.js';
import { solve } from '../../src/index.js';
import { beads } from './beads.js';
import { automaticBackend, withEngine } from './cases.js';
import { zeros } from './dense.js';
import { checkKkt } from './kkt-cases.js';
import { laplacian, operatorOf, randomRows, randomVector } from './operators.js';

const OPTIONS = { method: 'shifted-barrier', linearSolver: 'krylov', backend: 'webgpu' };

describe("the device's buffers", () => {
  const live = new Set();
  beforeAll(() => {
    const { createBuffer } = globals.GPUDevice.prototype;
    const { destroy } = globals.GPUBuffer.prototype;
    vi.spyOn(globals.GPUDevice.prototype, 'createBuffer').mockImplementation(function (descriptor) {
      const buffer = createBuffer.call(this, descriptor);
      live.add(buffer);
      return buffer;
    });
    vi.spyOn(globals.GPUBuffer.prototype, 'destroy').mockImplementation(function () {
      live.delete(this);
      destroy.call(this);
    });
  });

  test('pass from a workspace to the next one of the solve, and are freed when it ends', async () => {
    const device = await openWebgpu();
    const traffic = { dispatches: 0, readbacks: 0, bytesUploaded: 0 };
    const end = device.recycle(traffic);
    const large = () => [...live].filter(({ size }) => size >= 4e6);
    const used = [];
    for (const value of [1, 2]) {
      const space = await device.open('f32', traffic);
      const [vector, out] = [space.vector(1e6), new Float64Array(1)];
      space.write(vector, (values) => values.fill(value));
      await space.read(space.state(), [[vector, out]]);
      expect([out[0], large().length]).toEqual([value, 1]);
      used.push(...large());
      space.dispose();
    }
    expect(used[1]).toBe(used[0]);
    end();
    expect(live.size).toBe(0);
  });

  /** Runs `interfere` in the middle of a solve. Returns the status, or the message of the error. */
  async function ending(interfere) {
    const controller = new AbortController();
    let held = 0;
    const onIteration = ({ iteration }) => {
      held = Math.max(held, live.size);
      if (iteration === 2) interfere(controller);
    };
    const result = await solve(beads(40), { ...OPTIONS, signal: controller.signal, onIteration }).catch(
      (error) => error,
    );
    expect([held > 0, live.size]).toEqual([true, 0]);
    return result.status ?? result.message;
  }

  test('are freed after a solve that ends, is aborted, or throws', async () => {
    expect(await ending(() => {})).toBe('optimal');
    expect(await ending((controller) => controller.abort())).toBe('aborted');
    expect(await ending(() => JSON.parse('{'))).toMatch(/JSON/);
  });

  test('do not pile up while the active rows keep changing', async () => {
    const operator = operatorOf(30, { lower: laplacian(30, 1, 9), rows: randomRows(5, 30, 3, 1), E: zeros(5) });
    await withEngine({ backend: 'webgpu' }, async (engine) => {
      const solver = await engine.kkt(operator);
      const bytes = [];
      for (let round = 0; round < 30; round++) {
        operator.rowDiagonal.fill(0)[round % 5] = Infinity;
        await solver.load();
        await solver.solve(randomVector(30, 1), zeros(5), zeros(30), zeros(5), 0.1);
        bytes.push([...live].reduce((total, { size }) => total + size, 0));
      }
      expect(bytes.at(-1)).toBe(bytes[4]);
    });
  });
});

test('two solves at once give what each gives alone, to the last bit', async () => {
  const run = async (n) => {
    const { x, status, krylov, device } = await solve(beads(n, 20 / n), OPTIONS);
    return { x, status, krylov, dispatches: device.dispatches };
  };
  await run(40);
  const alone = [await run(40), await run(70)];
  expect(await Promise.all([run(40), run(70)])).toEqual(alone);
  expect(alone.map(({ status }) => status)).toEqual(['optimal', 'optimal']);
});

test('400 solves hold memory flat, and Node then exits by itself', () => {
  const script = `
    import { expr, Model, solve } from './dist/index.js';
    const model = new Model();
    const [x, y] = ['x', 'y'].map((name) => model.variable(name, { start: 1 }));
    model.minimize(expr\`\${x}^2 + \${x} * \${y} + 2 * \${y}^2\`);
    const used = [];
    for (let count = 1; count <= 400; count++) {
      const { status, backend } = await solve(model, ${JSON.stringify(OPTIONS)});
      if (status !== 'optimal' || backend !== 'webgpu') throw new Error(status + ' on ' + backend);
      for (let turn = 0; turn < 2 && count % 200 === 0; turn++) await new Promise((done) => setTimeout(done, 10, gc()));
      if (count % 200 === 0) used.push(process.memoryUsage());
    }
    console.log(JSON.stringify(used));`;
  const flags = ['--expose-gc', '--input-type=module', '--eval', script];
  const [middle, end] = JSON.parse(execFileSync(process.execPath, flags, { timeout: 110_000, stdio: 'pipe' }));
  // A solve holds 200 kB on the device and as much on the host, so leaking either would add 40 MB. The first half
  // lets the heap and the allocator reach their sizes.
  expect(end.rss - middle.rss).toBeLessThan(20e6);
  expect(end.heapUsed + end.external - middle.heapUsed - middle.external).toBeLessThan(1.5e6);
});

test('the automatic choice passes over a software adapter, however large the system', async () => {
  const { adapter } = await withEngine({ backend: 'webgpu' }, (engine) => checkKkt(engine, operatorOf(1, { D: [1] })));
  expect(await automaticBackend()).toBe(adapter.software ? 'cpu' : 'webgpu');
  expect(await solve(beads(40), { linearSolver: 'krylov' })).toMatchObject({ backend: 'cpu' });
});
