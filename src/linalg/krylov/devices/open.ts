import { BACKEND_NAMES, type Device } from '../../../../kernels/backend.js';
import { firstLine } from '../../../../kernels/drivers.js';
import { InputError } from '../../../errors.js';

type Opener = (hardwareOnly?: boolean) => Promise<Device | undefined>;

/** Best first. Each loads its code only when called. */
const OPENERS: Record<Device['name'], Opener> = {
  webgpu: async (hardwareOnly) => (await import('../../../../kernels/webgpu/index.js')).openWebgpu(hardwareOnly),
  webgl: async () => (await import('../../../../kernels/webgl/index.js')).openWebgl(),
};

const WAY_OUT = 'The back end "cpu" works everywhere.';

const ADVICE: Record<Device['name'], string> = {
  webgpu:
    'No WebGPU adapter was found. In a browser, use one with WebGPU, on an https or localhost page. In Node, install ' +
    'the optional package "webgpu" and a Vulkan, Metal or Direct3D 12 driver; without a GPU, set VK_ICD_FILENAMES to ' +
    "SwiftShader's vk_swiftshader_icd.json, which comes with Chromium.",
  webgl: 'The back end "webgl" needs a browser with WebGL2 and float textures.',
};

export async function requireDevice(name: Device['name']): Promise<Device> {
  const device = await OPENERS[name]().catch((error) => {
    throw new InputError(`${BACKEND_NAMES[name]} could not be opened (${firstLine(String(error))}). ${WAY_OUT}`);
  });
  if (!device) throw new InputError(`${ADVICE[name]} ${WAY_OUT}`);
  return device;
}

/** The best device that is real hardware, if there is one. */
export function findDevice(): Promise<Device | undefined> {
  return firstOf(Object.values(OPENERS), true);
}

/** The best device below one that failed. A software adapter is slower than the CPU, and follows only another. */
export function nextDevice({ name, adapter }: Device): Promise<Device | undefined> {
  return firstOf(Object.values(OPENERS).slice(Object.keys(OPENERS).indexOf(name) + 1), !adapter.software);
}

async function firstOf(openers: Opener[], hardwareOnly: boolean): Promise<Device | undefined> {
  for (const open of openers) {
    const device = await open(hardwareOnly).catch(() => undefined);
    if (device && !(hardwareOnly && device.adapter.software)) return device;
  }
  return undefined;
}
