// What the WebGL tests run in the page. Faults go into the browser's own classes, so that gpu.js runs as it would.
import { obstacle } from '../../bench/backends/solves.js';
import { openWebgl } from '../../kernels/webgl/index.js';
import { openWebgpu } from '../../kernels/webgpu/index.js';
import { solve } from '../../src/index.js';
import { beads } from './beads.js';
import { automaticBackend, runCase } from './cases.js';
import { checkSteps } from './steps.js';

export { automaticBackend, runCase };

const GL = WebGL2RenderingContext.prototype;
const OPTIONS = { method: 'shifted-barrier', linearSolver: 'krylov', backend: 'webgl' };
const restorers = [];

/** Until `restore`, replaces a method by `change(original, ...arguments)`. */
function intercept(prototype, name, change) {
  const original = prototype[name];
  restorers.push(() => (prototype[name] = original));
  prototype[name] = function (...values) {
    return change(original.bind(this), ...values);
  };
}

export function restore() {
  while (restorers.length > 0) restorers.pop()();
}

/** The rest of a result cannot leave the page. */
const summary = ({ status, objective, stationarity, x, iterations, backend, krylov, device, events }) => ({
  ...{ status, objective, stationarity, x: [...x], iterations, backend, krylov, device, events },
});

const loseContext = () => openWebgl()?.context.gl.getExtension('WEBGL_lose_context').loseContext();

const editShaders = (edit) => intercept(GL, 'shaderSource', (call, shader, source) => call(shader, edit(source)));

/** A readback starts with the twelve fields of the state, in four channels each. */
const corrupt = (change, from = 48) =>
  intercept(GL, 'getBufferSubData', (call, target, offset, floats) => {
    call(target, offset, floats);
    for (let i = from; i < floats.length; i += 4) floats[i] = change(floats[i], i);
  });

const FAULTS = {
  none() {},
  'a shader that does not compile': () => editShaders((source) => `${source}\nnonsense`),
  'a compiler that erases low words': () =>
    editShaders((source) => source.replace('opaque((user_sum-user_high))', 'user_low')),
  'a slight error': () => corrupt((value) => 1.001 * value),
  noise: () => corrupt((value, i) => value + Math.sin(i)),
  'NaN in the answers': () => corrupt(() => NaN),
  'zeros everywhere': () => corrupt(() => 0, 0),
  'draws that are never done': () => intercept(GL, 'drawArrays', () => {}),
  'a failed allocation': () =>
    intercept(GL, 'texStorage2D', (call, target, levels, format) => call(target, levels, format, 2 ** 20, 2 ** 20)),
  'one draw that is refused': () => intercept(GL, 'drawArrays', (call) => (restore(), call(-1, 0, 4))),
  'a lost context': loseContext,
  'a context that is lost during a readback': () =>
    intercept(GL, 'clientWaitSync', (call, ...values) => (restore(), loseContext(), call(...values))),
  'a small texture limit': () =>
    intercept(GL, 'getParameter', (call, name) => (name === GL.MAX_TEXTURE_SIZE ? 10 : call(name))),
  'no float textures': () =>
    intercept(GL, 'getExtension', (call, name) => (name === 'EXT_color_buffer_float' ? null : call(name))),
  'a hardware adapter': () =>
    intercept(GL, 'getParameter', (call, name) => call(name).replace?.(/swiftshader/gi, 'Chip') ?? call(name)),
  'WGSL that does not compile': () =>
    intercept(GPUDevice.prototype, 'createShaderModule', (call) => call({ code: 'nonsense' })),
  'WebGPU on hardware': async () => ((await openWebgpu()).adapter.software = false),
  'a lost WebGPU device': async () => (await openWebgpu()).device.destroy(),
};

/** Injects a fault into a new context, which has compiled nothing and been through no test. */
export function renew(fault = 'none') {
  loseContext();
  FAULTS[fault]();
}

/** `faults` maps an iteration to the fault that follows it. */
export async function solveBeads(options, faults = {}) {
  const seen = [];
  const onIteration = ({ iteration }) => {
    seen.push(iteration);
    FAULTS[faults[iteration] ?? 'none']();
  };
  return { ...summary(await solve(beads(60), { ...OPTIONS, ...options, onIteration })), seen };
}

export async function solveObstacle(side, backend) {
  return summary(await solve(obstacle(side, 3).model, { backend, tolerance: 1e-8 }));
}

export async function solveTogether(sizes) {
  const results = await Promise.all(sizes.map((n) => solve(beads(n, 20 / n), OPTIONS)));
  return results.map(summary);
}

export function solveBeside(faults) {
  return Promise.all([solveBeads({}, faults), solveBeads()]);
}

export async function runSteps(precision) {
  const traffic = { dispatches: 0, readbacks: 0, bytesUploaded: 0 };
  await checkSteps(await openWebgl().open(precision, traffic));
}

/** The calls that really reach WebGL in a solve, beside its own counts. */
export async function countCalls() {
  const calls = { drawArrays: 0, getBufferSubData: 0 };
  for (const name of Object.keys(calls)) intercept(GL, name, (call, ...values) => (calls[name]++, call(...values)));
  return { calls, ...(await solveBeads()) };
}

/** The most draws between two flushes, among 100 that each read and write a vector of this length. None is really drawn. */
export async function longestSubmission(length) {
  const space = await openWebgl().open('f32', { dispatches: 0, readbacks: 0, bytesUploaded: 0 });
  const [state, out, draws] = [space.state(), space.vector(length), [0]];
  intercept(GL, 'drawArrays', () => draws[0]++);
  intercept(GL, 'flush', () => draws.unshift(0));
  for (let k = 0; k < 100; k++) space.combine(state, { out, addends: [[2, out]] });
  space.dispose();
  return Math.max(...draws);
}

/** The most objects that a solve held, and those that it left. `ending` is how it ends, at iteration 2. */
export async function countObjects(ending) {
  const live = new Set();
  for (const kind of ['Texture', 'Framebuffer', 'Buffer']) {
    intercept(GL, `create${kind}`, (call) => {
      const object = call();
      live.add(object);
      return object;
    });
    intercept(GL, `delete${kind}`, (call, object) => (live.delete(object), call(object)));
  }
  const controller = new AbortController();
  const endings = {
    optimal() {},
    aborted: () => controller.abort(),
    thrown: () => JSON.parse('{'),
    failed: FAULTS.noise,
  };
  let held = 0;
  const onIteration = ({ iteration }) => {
    held = Math.max(held, live.size);
    if (iteration === 2) endings[ending]();
  };
  const result = await solve(beads(60), { ...OPTIONS, signal: controller.signal, onIteration }).catch(() => undefined);
  return { ending: result?.events.length ? 'failed' : (result?.status ?? 'thrown'), held, left: live.size };
}
