import type { Adapter } from '../backend.js';
import { namesSoftware } from '../drivers.js';

/** Compatibility mode reaches GPUs that have only OpenGL ES 3.1 or Direct3D 11. The shaders keep within its limits. */
const LEVELS = ['core', 'compatibility'] as const;

export interface Offer {
  readonly adapter: Adapter;
  readonly handle: GPUAdapter;
}

export async function bestAdapter(gpu: GPU, powerPreference: GPUPowerPreference): Promise<Offer | undefined> {
  for (const featureLevel of LEVELS) {
    const handle = await gpu.requestAdapter({ powerPreference, featureLevel });
    if (handle) return { handle, adapter: describe(handle, featureLevel) };
  }
  return undefined;
}

function describe({ info }: GPUAdapter, level: (typeof LEVELS)[number]): Adapter {
  const words = [info?.vendor, info?.architecture, info?.device, info?.description].filter(Boolean).join(' ');
  const name = info?.description || words || 'unnamed adapter';
  return {
    name: level === 'core' ? name : `${name}, in compatibility mode`,
    software: info?.isFallbackAdapter || namesSoftware(words),
  };
}
