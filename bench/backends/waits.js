// How long a runtime takes to answer, with and without its workaround. It runs in every runtime.
import { examine } from '../../src/doctor/examine.js';
import { requireDevice } from '../../src/linalg/krylov/devices/open.js';
import { running } from '../../src/linalg/krylov/system/resident.js';

export async function measureWaits(backend) {
  const device = await requireDevice(backend);
  const row = async (workaround) => ({
    'back end': backend,
    adapter: device.adapter.name,
    workaround,
    'median readback, ms': 1000 * (await examine(device)).readbackSeconds,
    'share of a core while waiting': await busyShare(device),
  });
  if (!device.waits?.workaround) return [await row('none')];
  const rows = [await row('on')];
  device.waits.workaround = undefined;
  return [...rows, await row('off')];
}

/** The main thread's CPU time over the length of a long wait. Only Linux tells it, and only outside a browser. */
async function busyShare(device) {
  if (globalThis.process?.platform !== 'linux') return undefined;
  const { readFileSync } = await import(/* @vite-ignore */ ['node', 'fs'].join(':'));
  const busy = () => parseInt(readFileSync(`/proc/self/task/${process.pid}/schedstat`, 'latin1')) / 1e6;
  const space = await device.open('f32', { dispatches: 0, readbacks: 0, bytesUploaded: 0 });
  const [state, out] = [running(space), space.vector(2 ** 20)];
  await space.read(state);
  for (let k = 0; k < 20; k++) space.combine(state, { out, addends: [[0.5, out]] });
  const reading = space.read(state);
  const [began, before] = [performance.now(), busy()];
  await reading;
  space.dispose();
  return (busy() - before) / (performance.now() - began);
}
