import type { Adapter, Device, Precision, Traffic, Workspace } from '../backend.js';
import { bestAdapter } from './adapters.js';
import { Channel, type Link } from './channel.js';
import { loadDawn, plainlyNoGpu } from './dawn.js';
import { HARDWARE_SHAPE, SOFTWARE_SHAPE, type Shape } from './layout.js';
import { compilePipelines, type Pipelines } from './pipelines.js';
import { Spares } from './spares.js';
import { Waits } from './waits.js';
import { napForDawn } from './workarounds/dawn-spin.js';
import { nudgeForFirefox } from './workarounds/firefox-polling.js';
import { GpuWorkspace } from './workspace.js';

let shared: Promise<WebgpuDevice | undefined> | undefined;

/** The process's device. It is asked for anew after a loss, a refusal or an error. Undefined where there is no adapter. */
export async function openWebgpu(hardwareOnly = false): Promise<Device | undefined> {
  if (hardwareOnly && !globalThis.navigator?.gpu && (await plainlyNoGpu())) return undefined;
  const seen = shared;
  const known = await seen?.catch(() => undefined);
  if (shared === seen && (!known || known.lost)) shared = requestDevice();
  return shared;
}

/** Resolves when the process's device has answered all that it was asked. */
export async function settleWebgpu(): Promise<void> {
  const open = await shared?.catch(() => undefined);
  await open?.waits.settle();
  await open?.waits.for(open.device.queue.onSubmittedWorkDone()).catch(() => {});
}

/** A device of the caller's own. */
export async function requestDevice(shape?: Shape): Promise<WebgpuDevice | undefined> {
  const gpu = globalThis.navigator?.gpu ?? (await loadDawn());
  const offer = gpu && (await bestAdapter(gpu, 'high-performance'));
  if (!offer) return undefined;
  const { handle, adapter } = offer;
  const { maxStorageBufferBindingSize, maxBufferSize } = handle.limits;
  const device = await handle.requestDevice({ requiredLimits: { maxStorageBufferBindingSize, maxBufferSize } });
  return new WebgpuDevice(device, adapter, gpu, shape);
}

class WebgpuDevice implements Device, Link {
  readonly name = 'webgpu';
  readonly precisions = ['f32', 'double-single'] as const;
  readonly waits: Waits;
  lost?: string;
  private readonly pipelines = new Map<Precision, Promise<Pipelines>>();
  private readonly spares = new WeakMap<Traffic, Spares>();

  /** Dawn's device stops working if `owner` is collected. */
  constructor(
    readonly device: GPUDevice,
    readonly adapter: Adapter,
    readonly owner: GPU,
    private readonly shape = adapter.software ? SOFTWARE_SHAPE : HARDWARE_SHAPE,
  ) {
    this.waits = new Waits(owner === globalThis.navigator?.gpu ? nudgeForFirefox(device) : napForDawn());
    void device.lost.then(({ message }) => (this.lost = `the device was lost: ${message}`));
  }

  async frugalAdapter(): Promise<Adapter | undefined> {
    return (await bestAdapter(this.owner, 'low-power'))?.adapter;
  }

  recycle(traffic: Traffic): () => void {
    const spares = new Spares();
    this.spares.set(traffic, spares);
    return () => spares.close();
  }

  async open(precision: Precision, traffic: Traffic): Promise<Workspace> {
    if (!this.pipelines.has(precision)) this.pipelines.set(precision, compilePipelines(this, precision, this.shape));
    const channel = new Channel(this, traffic, this.spares.get(traffic));
    try {
      return new GpuWorkspace(channel, await this.pipelines.get(precision)!, precision);
    } catch (error) {
      channel.dispose();
      this.pipelines.delete(precision);
      throw error;
    }
  }
}
