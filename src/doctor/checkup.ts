/** What `thalweg doctor` and the demo's benchmark measure. */
import type { BackendName } from '../../kernels/backend.js';
import { InputError } from '../errors.js';
import { requireDevice } from '../linalg/krylov/devices/open.js';
import type { Model } from '../model/index.js';
import { Clock } from '../solve/driver/clock.js';
import type { SolveOptions } from '../solve/options.js';
import type { Result, Status } from '../solve/result.js';
import { cube } from './cube.js';
import { examine, type Examination } from './examine.js';

export interface Timing {
  readonly ranOn: BackendName;
  readonly status: Status;
  readonly seconds: number;
  readonly krylovIterations: number;
  /** Faults, and changes of precision. */
  readonly events: readonly string[];
  readonly device?: Examination;
}

export type Checkup = Timing | { readonly unavailable: string };

export interface Plan {
  /** Of the cube's grid. */
  readonly side: number;
  /** Seconds, for the examination and for each solve. */
  readonly timeLimit: number;
  solve(model: Model, options: SolveOptions): Promise<Result>;
}

let built: { side: number; model: Model } | undefined;

/** Examines the device, and times one whole Krylov solve after an untimed iteration that compiles model and shaders. */
export async function checkUp(backend: BackendName, { side, timeLimit, solve }: Plan): Promise<Checkup> {
  try {
    const clock = new Clock(timeLimit);
    const device = backend === 'cpu' ? undefined : await examine(await requireDevice(backend), () => clock.check());
    if (built?.side !== side) built = { side, model: cube(side) };
    const options = { backend, linearSolver: 'krylov', timeLimit } as const;
    await solve(built.model, { ...options, maxIterations: 1 });
    const { status, seconds, krylov, events, backend: ranOn } = await solve(built.model, options);
    const ofDevices = events.filter((event) => /GPU|WebGL|went on in/.test(event));
    return { ranOn, status, seconds, krylovIterations: krylov.iterations, events: ofDevices, device };
  } catch (error) {
    if (error instanceof InputError) return { unavailable: error.message };
    throw error;
  }
}
