import { ROUNDOFF, type Device, type Precision, type Traffic, type Workspace } from '../../../../kernels/backend.js';
import { openCpu } from '../../../../kernels/cpu/index.js';
import { addScaled, fillRandom, normInf } from '../../vector.js';

const SIZE = 96;
/** The error allowed, in roundoffs. Arithmetic whose low words were optimized away misses it by a factor of 10,000. */
const SLACK = 64;

const verdicts = new WeakMap<Device, Partial<Record<Precision, string>>>();

/**
 * Why a device's arithmetic is not to be trusted, or '' if it is. WGSL lets a compiler reassociate sums, which erases
 * the error terms of double-single, so each precision must first reproduce what f64 gives, once in a process.
 */
export async function distrust(device: Device, precision: Precision, traffic: Traffic, again = false): Promise<string> {
  const known = verdicts.get(device) ?? {};
  verdicts.set(device, known);
  if (!again && known[precision] !== undefined) return known[precision];
  const expected = await runEveryStep(await openCpu(SIZE, SIZE));
  const found = await runEveryStep(await device.open(precision, traffic));
  addScaled(found, -1, expected);
  const error = normInf(found) / normInf(expected);
  const right = error <= SLACK * ROUNDOFF[precision];
  const doubt = right
    ? ''
    : `it returned wrong numbers in a test with a known answer, off by ${error.toExponential(0)}`;
  // A device that has gone wrong in f32 may recover, so the next engine tests it anew.
  known[precision] = doubt && (again || precision === 'f32') ? undefined : doubt;
  return doubt;
}

/** A step of CG and one of Lanczos, each kernel feeding the next. */
async function runEveryStep(space: Workspace): Promise<Float64Array> {
  try {
    const rowStart = Int32Array.from({ length: SIZE + 1 }, (_, i) => i);
    const matrix = space.matrix({ rows: SIZE, columns: SIZE, rowStart, column: rowStart.subarray(0, SIZE) });
    const [x, r, p, q, log] = [0, 1, 2, 3, 4].map(() => space.vector(SIZE));
    const state = space.state();
    space.write(matrix, (values) => values.set(fillRandom(values, 1).map((value) => 1 + value / 1.5)));
    space.write(x, (values) => values.set(fillRandom(values, 2).map((value) => value / 7)));
    space.begin(state, { target: 0, maxIterations: 1, flatness: 0, radiusSquared: 0 });
    space.combine(state, { out: r, addends: [[1 / 1.1, x]], sum: ['residual', r] });
    space.turn(state, { x, r, z: r, p, q });
    space.combine(state, { out: q, products: [[matrix, p]], sum: ['curvature', p] });
    space.advance(state, { x, r, z: r, p, q });
    space.orthogonalize(state, r, x, p);
    space.normalize(state, r, log, 'residual');
    const answer = new Float64Array(SIZE);
    await space.read(state, [[r, answer]]);
    return answer;
  } finally {
    space.dispose();
  }
}
