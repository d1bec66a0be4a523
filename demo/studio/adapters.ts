import { InputError, type Result } from 'thalweg';
import { bestAdapter } from '../../kernels/webgpu/adapters.js';
import { BACKEND_NAMES, type Backend, type Settings } from '../state/state.js';

const LADDER: readonly Backend[] = ['webgpu', 'webgl', 'cpu'];

/** Why this browser cannot run a back end, if it cannot. */
export async function obstacleTo(backend: Backend): Promise<string | undefined> {
  if (backend === 'webgpu') {
    if (!isSecureContext) return 'WebGPU needs an https or localhost page';
    if (!navigator.gpu) return 'this browser has no WebGPU';
    return (await bestAdapter(navigator.gpu, 'high-performance').catch(() => null))
      ? undefined
      : 'this browser offers no WebGPU adapter';
  }
  if (backend === 'cpu') return undefined;
  const gl = new OffscreenCanvas(1, 1).getContext('webgl2');
  const hasFloats = gl?.getExtension('EXT_color_buffer_float');
  gl?.getExtension('WEBGL_lose_context')?.loseContext();
  return hasFloats ? undefined : 'this browser has no WebGL2 with float textures';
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
  if (asked === 'auto') return on(asked);
  for (const backend of LADDER.slice(LADDER.indexOf(asked), -1)) {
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

/** Without a `choice`, the page does not know what was asked for, and gives no reason. */
export async function whatRan(result: Result, choice?: Choice): Promise<string> {
  const { method, backend, linearSolver, device } = result;
  // A solve that was cut off has no counts, and knows only what was asked for.
  if (result.evaluations.objective === 0) return '';
  const adapter = device && `${device.adapter}${device.software ? ', a software adapter' : ''}`;
  const place = backend === 'cpu' ? 'the CPU' : `${BACKEND_NAMES[backend]} (${adapter})`;
  const solver = linearSolver === 'direct' ? 'sparse factorization' : 'conjugate gradients';
  const derivatives = backend === 'webgpu' && device?.hessians ? ' and second derivatives' : '';
  return `${method} with ${solver}${derivatives} on ${place}. ${choice ? await reason(result, choice) : ''}`.trim();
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
  if (linearSolver === 'direct') return 'Factoring suits this problem, and needs no GPU.';
  const obstacles = await Promise.all([obstacleTo('webgpu'), obstacleTo('webgl')]);
  if (obstacles.every(Boolean)) return `No GPU ran: ${obstacles.join(', and ')}.`;
  return 'No GPU ran: auto takes one only once the inner solves have taken about a second, and never a software adapter.';
}
