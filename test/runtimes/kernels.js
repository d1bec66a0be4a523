// The kernels by themselves, to be bundled for another runtime.
import { examine } from '../../src/doctor/examine.js';
import { requireDevice } from '../../src/linalg/krylov/devices/open.js';
import { checkSteps } from '../krylov/steps.js';

/** Throws unless every step matches f64 in each precision. Returns what the probe finds. */
export async function checkKernels(backend) {
  const device = await requireDevice(backend);
  const traffic = { dispatches: 0, readbacks: 0, bytesUploaded: 0 };
  for (const precision of device.precisions) await checkSteps(await device.open(precision, traffic));
  return examine(device);
}
