import type { Adapter, Device, Precision, Workspace } from '../../kernels/backend.js';
import { asFault, openGuarded, type Watch } from '../linalg/krylov/devices/guard.js';
import { doubtAbout, probeError } from '../linalg/krylov/devices/probe.js';

const READBACKS = 21;

/** What a device can do, apart from any problem. */
export interface Examination {
  readonly adapter: Adapter;
  /** The adapter that the system offers for saving power, if that is another. No solve uses it. */
  readonly otherAdapter?: Adapter;
  /** The test with a known answer: its relative error, or the fault that ended it. */
  readonly precisions: { name: Precision; passes: boolean; error?: number; fault?: string }[];
  /** The median time from queueing one small step to having its result. Absent after a fault. */
  readonly readbackSeconds?: number;
}

/** `watch` is called during each wait, and may end it by throwing. */
export async function examine(device: Device, watch?: Watch): Promise<Examination> {
  const traffic = { dispatches: 0, readbacks: 0, bytesUploaded: 0 };
  const open = (precision: Precision) => openGuarded(device, precision, traffic, watch);
  const precisions: Examination['precisions'] = [];
  for (const name of device.precisions) {
    try {
      const error = await probeError(await open(name));
      precisions.push({ name, passes: !doubtAbout(name, error), error });
    } catch (error) {
      precisions.push({ name, passes: false, fault: asFault(error).message });
    }
  }
  const other = await device.frugalAdapter?.().catch(() => undefined);
  return {
    adapter: device.adapter,
    otherAdapter: other?.name === device.adapter.name ? undefined : other,
    precisions,
    readbackSeconds: await open(device.precisions[0])
      .then(timeReadback)
      .catch(() => undefined),
  };
}

async function timeReadback(space: Workspace): Promise<number> {
  try {
    const [state, out, answer] = [space.state(), space.vector(1), new Float64Array(1)];
    space.begin(state, { target: 0, maxIterations: 0, flatness: 0, radiusSquared: 0 });
    const times: number[] = [];
    while (times.length < READBACKS) {
      const began = performance.now();
      space.combine(state, { out });
      await space.read(state, [[out, answer]]);
      times.push((performance.now() - began) / 1000);
    }
    return times.sort((a, b) => a - b)[READBACKS >> 1];
  } finally {
    space.dispose();
  }
}
