import type * as Fs from 'node:fs';
import { nodeModule } from '../node-module.js';

/** Put together at run time, so that no bundler follows it into a page. A minifier would inline a plain string. */
const PACKAGE = ['web', 'gpu'];
/** Mesa's, NVIDIA's and WSL's. */
const DEVICE_FILES = ['/dev/dri', '/dev/nvidiactl', '/dev/dxg'];

/** Dawn aborts the whole process if a worker thread ends while it is at work, so a thread's host must hear of it first. */
export const dawnHost: { beforeLoad?: () => Promise<void> } = {};

/** True in Node on a Linux with neither a GPU nor a driver of the user's choice, where Dawn would only print warnings. */
export async function plainlyNoGpu(): Promise<boolean> {
  const { process } = globalThis;
  if (!process?.versions?.node || process.platform !== 'linux' || process.env.VK_ICD_FILENAMES) return false;
  const { existsSync } = await nodeModule<typeof Fs>('fs');
  return !DEVICE_FILES.some((file) => existsSync(file));
}

/** Node's WebGPU, from the optional package. Undefined outside Node, or where the package is missing or will not load. */
export async function loadDawn(): Promise<GPU | undefined> {
  if (!globalThis.process?.versions?.node) return undefined;
  await dawnHost.beforeLoad?.();
  try {
    const dawn = await import(/* @vite-ignore */ /* webpackIgnore: true */ PACKAGE.join(''));
    return (dawn as { create(flags: string[]): GPU }).create([]);
  } catch {
    return undefined;
  }
}
