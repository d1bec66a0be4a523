import { ROUNDOFF, type Device, type Matrix, type Precision, type Workspace } from '../../../../kernels/backend.js';
import { openCpu } from '../../../../kernels/cpu/index.js';
import { addScaled, fillRandom, normInf } from '../../vector.js';

/** A dot product this long takes several workgroups, and a row this long several segments. */
const SIZE = 4500;
/** The error allowed, in roundoffs. Arithmetic whose low words were optimized away misses it by a factor of 10,000. */
const SLACK = 64;
const LIMITS = { target: 0, maxIterations: 2, flatness: 0, radiusSquared: 1e9 };

const verdicts = new WeakMap<Device, Partial<Record<Precision, string>>>();

/**
 * Why a device's arithmetic is not to be trusted, or '' if it is. Each precision must first reproduce what f64 gives,
 * once in a process. `open` gives a workspace of that device and precision.
 */
export async function distrust(device: Device, precision: Precision, open: () => Promise<Workspace>, again = false) {
  const known = verdicts.get(device) ?? {};
  verdicts.set(device, known);
  if (!again && known[precision] !== undefined) return known[precision];
  const doubt = doubtAbout(precision, await probeError(await open()));
  // A device that has gone wrong in f32 may recover, so the next engine tests it anew.
  known[precision] = doubt && (again || precision === 'f32') ? undefined : doubt;
  return doubt;
}

export function doubtAbout(precision: Precision, error: number): string {
  if (error <= SLACK * ROUNDOFF[precision]) return '';
  return `it returned wrong numbers in a test with a known answer, off by ${error.toExponential(0)}`;
}

/** The workspace's largest relative error in a run of every step. Disposes of it. */
export async function probeError(space: Workspace): Promise<number> {
  const found = await runEveryStep(space);
  const expected = await runEveryStep(await openCpu(0, 0));
  const errors = found.map((array, k) => {
    addScaled(array, -1, expected[k]);
    return normInf(array) / normInf(expected[k]);
  });
  return Math.max(...errors);
}

/** A long row, two steps of CG in a region and nested in another recurrence, and a step of Lanczos on their results. */
async function runEveryStep(space: Workspace): Promise<Float64Array[]> {
  try {
    const places = Int32Array.from({ length: SIZE + 1 }, (_, i) => i);
    const column = places.subarray(0, SIZE);
    const diagonal = space.matrix({ rows: SIZE, columns: SIZE, rowStart: places, column });
    const longRow = space.matrix({ rows: 1, columns: SIZE, rowStart: Int32Array.of(0, SIZE), column });
    const [x, r, p, q, norm, total, log] = [SIZE, SIZE, SIZE, SIZE, SIZE, 1, 2].map((length) => space.vector(length));
    const [outer, inner] = [space.state(), space.state()];
    [diagonal, longRow, x, norm].forEach((target: Matrix | typeof x, k) =>
      space.write(target, (values) => values.set(fillRandom(values, k + 1).map((value) => 1 + value / 1.5))),
    );
    const vectors = { x, r, z: r, p, q, norm };
    space.begin(outer, LIMITS);
    space.combine(outer, { out: total, products: [[longRow, x]] });
    space.combine(outer, { out: r, addends: [[1 / 1.1, x]], sum: ['residual', r] });
    space.enter(inner, outer, LIMITS);
    space.combine(inner, { out: r, addends: [[1, r]], sum: ['residual', r] });
    space.turn(inner, vectors);
    for (let k = 0; k < LIMITS.maxIterations; k++) {
      space.combine(inner, { out: q, products: [[diagonal, p]], sum: ['curvature', p] });
      space.advance(inner, vectors);
      space.turn(inner, vectors);
    }
    space.leave(inner, outer);
    if (space.accumulate) space.accumulate(outer, x, [[1 / 3, r]]);
    else space.combine(outer, { out: x, addends: [[1, x], [1 / 3, r]] }); // prettier-ignore
    space.combine(outer, { out: q, factor: 1 / SIZE, products: [[diagonal, x]], sum: ['curvature', x] });
    space.orthogonalize(outer, r, x, p);
    space.normalize(outer, r, log, 'residual');
    const requests = [x, r, total, log].map((vector) => [vector, new Float64Array(vector.length)] as const);
    const { stop, iterations, nestedIterations } = await space.read(outer, requests);
    return [...requests.map(([, array]) => array), Float64Array.of(stop, iterations, nestedIterations)];
  } finally {
    space.dispose();
  }
}
