import type { Adapter, Device, Precision, Traffic, Workspace } from '../backend.js';
import { Context } from './context.js';
import type { Kernels } from './gpu-kernels.js';
import { GlWorkspace } from './workspace.js';

let shared: WebglDevice | undefined;

/** The thread's device, opened on first use and again after a loss. Undefined without WebGL2 and float textures. */
export function openWebgl(): Device | undefined {
  if (!shared || shared.context.gl.isContextLost()) {
    const context = Context.open();
    shared = context && new WebglDevice(context);
  }
  return shared;
}

class WebglDevice implements Device {
  readonly name = 'webgl';
  readonly precisions = ['f32', 'double-single'] as const;
  readonly adapter: Adapter;
  private readonly kernels: Partial<Record<Precision, Kernels>> = {};

  constructor(readonly context: Context) {
    this.adapter = context.adapter;
  }

  /** Only this loads gpu.js, so that a look at the adapter costs no download of it. */
  async open(precision: Precision, traffic: Traffic): Promise<Workspace> {
    const { context } = this;
    const { Kernels } = await import('./gpu-kernels.js');
    const kernels = (this.kernels[precision] ??= new Kernels(context.gl, precision === 'f32' ? 1 : 2));
    return new GlWorkspace(context, kernels, precision, traffic);
  }
}
