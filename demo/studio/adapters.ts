import { InputError, type Result } from 'thalweg';
import type { Adapter } from '../../kernels/backend.js';
import { Context } from '../../kernels/webgl/context.js';
import { bestAdapter } from '../../kernels/webgpu/adapters.js';
import { BACKEND_NAMES, type Backend, type GpuBackend, type Settings } from '../state/state.js';
import type { Graphics } from './protocol.js';

/** Best first. */
const GPU_BACKENDS: readonly GpuBackend[] = ['webgpu', 'webgl'];

/** Each gives its adapter, or says why this browser has none. */
const PROBES: Record<GpuBackend, () => Promise<Adapter | string>> = {
  async webgpu() {
    if (!isSecureContext) return 'WebGPU needs an https or localhost page';
    if (!navigator.gpu) return 'this browser has no WebGPU';
    const offer = await bestAdapter(navigator.gpu, 'high-performance').catch(() => undefined);
    return offer?.adapter ?? 'this browser offers no WebGPU adapter';
  },
  async webgl() {
    const context = Context.open();
    context?.gl.getExtension('WEBGL_lose_context')?.loseContext();
    return context?.adapter ?? 'this browser has no WebGL2 with float textures';
  },
};

const probed: Partial<Record<GpuBackend, Promise<Adapter | string>>> = {};
const probe = (backend: GpuBackend) => (probed[backend] ??= PROBES[backend]());

/** Why this browser cannot run a back end, if it cannot. */
export async function obstacleTo(backend: Backend): Promise<string | undefined> {
  const found = backend === 'cpu' ? undefined : await probe(backend);
  return typeof found === 'string' ? found : undefined;
}

/** The best place for shaders: any real GPU comes before a software adapter. */
export async function findGraphics(): Promise<Graphics> {
  const obstacles: string[] = [];
  let emulated: Graphics | undefined;
  for (const backend of GPU_BACKENDS) {
    const adapter = await probe(backend);
    if (typeof adapter === 'string') obstacles.push(adapter);
    else if (adapter.software) emulated ??= { backend, adapter };
    else return { backend, adapter };
  }
  return emulated ?? { obstacles };
}

export interface Choice {
  readonly asked: Settings['backend'];
  readonly backend: Settings['backend'];
  readonly obstacles: readonly string[];
}

/** `solve` refuses a back end that is missing. A link from another machine should still run, so the page steps down. */
export async function steppingDown(
  asked: Settings['backend'],
  attempt: (backend: Settings['backend']) => Promise<Result>,
): Promise<{ result: Result; choice: Choice }> {
  const obstacles: string[] = [];
  const on = async (backend: Settings['backend']) => ({
    result: await attempt(backend),
    choice: { asked, backend, obstacles },
  });
  if (asked === 'auto' || asked === 'cpu') return on(asked);
  for (const backend of GPU_BACKENDS.slice(GPU_BACKENDS.indexOf(asked))) {
    const obstacle = await obstacleTo(backend);
    try {
      if (!obstacle) return await on(backend);
    } catch (error) {
      // If the input is at fault and not the back end, the CPU will refuse it too.
      if (!(error instanceof InputError)) throw error;
    }
    obstacles.push(obstacle ?? `the solver could not open ${BACKEND_NAMES[backend]}`);
  }
  return on('cpu');
}

export function linearSolverOf({ linearSolver }: Result): string {
  return linearSolver === 'direct' ? 'factorization' : 'conjugate gradients';
}

/** Without a `choice`, the page does not know what was asked for, and gives no reason. */
export async function whatRan(result: Result, choice?: Choice): Promise<string> {
  const { method, backend, device } = result;
  // A solve that was cut off has no counts, and knows only what was asked for.
  if (result.evaluations.objective === 0) return '';
  const adapter = device && `${device.adapter}${device.software ? ', a software adapter' : ''}`;
  const place = backend === 'cpu' ? 'the CPU' : `${BACKEND_NAMES[backend]} (${adapter})`;
  const derivatives = backend === 'webgpu' && device?.hessians ? ' and second derivatives' : '';
  const why = choice ? await reason(result, choice) : '';
  return `${method} with ${linearSolverOf(result)}${derivatives} on ${place}. ${why}`.trim();
}

async function reason({ backend, linearSolver, events, device, krylov }: Result, choice: Choice): Promise<string> {
  const faults = events.filter((event) => /gpu|webgl|device/i.test(event) && !event.startsWith('The linear solver'));
  if (choice.asked !== 'auto') {
    if (backend === choice.asked) return '';
    if (krylov.iterations === 0 && choice.obstacles.length + faults.length === 0)
      return `It needed no inner iteration, which is what ${BACKEND_NAMES[choice.asked]} would have run.`;
    const obstacles = choice.obstacles.length > 0 ? `: ${choice.obstacles.join(', and ')}` : '';
    return [`It fell back from ${BACKEND_NAMES[choice.asked]}${obstacles}.`, ...faults].join(' ');
  }
  if (device || faults.length > 0) return faults.join(' ');
  if (linearSolver === 'direct') return '';
  const graphics = await findGraphics();
  if ('obstacles' in graphics) return `No GPU ran: ${graphics.obstacles.join(', and ')}.`;
  return graphics.adapter.software
    ? 'No GPU ran: this browser has only a software adapter.'
    : 'No GPU ran: auto tries one only after the inner solves have taken about a second.';
}
