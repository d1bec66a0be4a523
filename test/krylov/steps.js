// Runs every step of the seam on a workspace, at sizes that need many workgroups and with rows of every length.
import { ROUNDOFF, Stop } from '../../kernels/backend.js';
import { plainLoops } from '../../kernels/cpu/loops.js';
import { CpuWorkspace } from '../../kernels/cpu/workspace.js';
import { check, checkClose, range, zeros } from './dense.js';
import { laplacian, randomVector, sparse } from './operators.js';

/** Odd, to leave a tail after the SIMD pairs. */
const N = 9001;
const ROW_LENGTHS = [0, 1, 2, 255, 256, 257, 0, 4096, 4097, 4352, 4353, N];
/** Long enough that a back end sums a row, and a dot product, in several rounds. */
const LONG = 70_001;
const LIMITS = { target: 0, maxIterations: 99, flatness: 0, radiusSquared: 0 };

function place(space, matrix) {
  const placed = space.matrix(matrix);
  space.write(placed, (values) => values.set(matrix.values));
  return placed;
}

function filled(space, values) {
  const vector = space.vector(values.length);
  space.write(vector, (out) => out.set(values));
  return vector;
}

async function readAll(space, state, vectors) {
  const pairs = vectors.map((vector) => [vector, zeros(vector.length)]);
  return { status: await space.read(state, pairs), arrays: pairs.map(([, array]) => array) };
}

function tridiagonal(space, shift) {
  const lower = laplacian(N, 1, shift);
  return place(space, sparse(N, N, [...lower, ...lower.filter(([i, j]) => i > j).map(([i, j, v]) => [j, i, v])]));
}

function conjugateGradients(limits, shift = 1, factor = 1) {
  return async (space) => {
    const [matrix, state] = [tridiagonal(space, shift), space.state()];
    const [x, r, p, q] = [zeros(N), randomVector(N, 1), zeros(N), zeros(N)].map((values) => filled(space, values));
    const norm = limits.radiusSquared && filled(space, randomVector(N, 2).map(Math.exp));
    const vectors = { x, r, z: r, p, q, norm };
    space.begin(state, { ...LIMITS, ...limits });
    space.combine(state, { out: r, addends: [[factor, r]], sum: ['residual', r] });
    for (let k = 0; k < 6; k++) {
      space.turn(state, vectors);
      space.combine(state, { out: q, products: [[matrix, p]], sum: ['curvature', p] });
      space.advance(state, vectors);
    }
    return readAll(space, state, Number.isNaN(shift + factor) ? [] : [x, p]);
  };
}

/** Two steps of CG inside another state, with a diagonal preconditioner and so a z of its own. */
function nested(limits) {
  return async (space) => {
    const [matrix, outer, inner] = [tridiagonal(space, 1), space.state(), space.state()];
    const diagonal = place(
      space,
      sparse(
        N,
        N,
        range(N, (i) => [i, i, 1 / (3 + Math.sin(i))]),
      ),
    );
    const [x, r, z, p, q] = range(5, (k) => filled(space, k === 1 ? randomVector(N, 1) : zeros(N)));
    const vectors = { x, r, z, p, q };
    const turn = () => {
      space.combine(inner, { out: z, products: [[diagonal, r]], sum: ['preconditioned', r] });
      space.turn(inner, vectors);
    };
    space.begin(outer, LIMITS);
    space.combine(outer, { out: r, addends: [[1, r]], sum: ['residual', r] });
    space.enter(inner, outer, { ...LIMITS, ...limits });
    space.combine(inner, { out: r, addends: [[1, r]], sum: ['residual', r] });
    turn();
    for (let k = 0; k < 2; k++) {
      space.combine(inner, { out: q, products: [[matrix, p], [diagonal, p]], sum: ['curvature', p] }); // prettier-ignore
      space.advance(inner, vectors);
      turn();
    }
    space.leave(inner, outer);
    return readAll(space, outer, [x, p]);
  };
}

/** A nested CG whose target, times the outer residual, is far below the range of f32. Only its ending is compared. */
async function nestedInTinyResidual(space) {
  const [matrix, outer, inner] = [tridiagonal(space, 1), space.state(), space.state()];
  const start = randomVector(N, 1).map((value) => 1e-16 * value);
  const [x, r, p, q] = range(4, (k) => filled(space, k === 1 ? start : zeros(N)));
  const vectors = { x, r, z: r, p, q };
  space.begin(outer, LIMITS);
  space.combine(outer, { out: r, addends: [[1, r]], sum: ['residual', r] });
  space.enter(inner, outer, { ...LIMITS, target: 1e-26 });
  space.combine(inner, { out: r, addends: [[1, r]], sum: ['residual', r] });
  space.turn(inner, vectors);
  for (let k = 0; k < 3; k++) {
    space.combine(inner, { out: q, products: [[matrix, p]], sum: ['curvature', p] });
    space.advance(inner, vectors);
    space.turn(inner, vectors);
  }
  return (await space.read(inner)).stop;
}

/** Each has its run and the stop that it must end with. */
const RUNS = {
  'rows of every length': [
    async (space) => {
      const entries = ROW_LENGTHS.flatMap((length, i) => range(length, (j) => [i, j, 1 + Math.sin(i + j)]));
      const [matrix, state] = [place(space, sparse(ROW_LENGTHS.length, N, entries)), space.state()];
      const [x, y] = [1, 2].map((seed) => filled(space, randomVector(N, seed).map(Math.exp)));
      const out = filled(space, randomVector(ROW_LENGTHS.length, 3));
      space.begin(state, LIMITS);
      space.combine(state, { out, products: [[matrix, x]], factor: 0.3, addends: [[7, out]] });
      const once = await readAll(space, state, [out]);
      space.combine(state, { out, products: [[matrix, y]], factor: 1 / 3, addends: [[-0.1, out]] });
      return { ...once, arrays: [...once.arrays, ...(await readAll(space, state, [out])).arrays] };
    },
    Stop.running,
  ],
  'one very long row, and a dot product as long': [
    async (space) => {
      const row = place(
        space,
        sparse(
          1,
          LONG,
          range(LONG, (j) => [0, j, 1 + Math.sin(j)]),
        ),
      );
      const [x, out, log, state] = [
        filled(space, randomVector(LONG, 1).map(Math.exp)),
        space.vector(1),
        space.vector(2),
        space.state(),
      ];
      space.begin(state, LIMITS);
      space.combine(state, { out, products: [[row, x]] });
      space.combine(state, { out: x, addends: [[1, x]], sum: ['curvature', x] });
      const w = filled(space, zeros(LONG));
      space.orthogonalize(state, w, x, x);
      space.normalize(state, w, log, 'residual');
      return readAll(space, state, [out, log, w]);
    },
    Stop.running,
  ],
  'dense panels, wide and tall, among empty rows and columns': [
    async (space) => {
      await space.loadPanels?.();
      const state = space.state();
      space.begin(state, LIMITS);
      const images = [
        [19, 1203],
        [1203, 19],
      ].map(([height, width]) => {
        // prettier-ignore
        const entries = range(height, (i) => range(width, (j) => [2 * i + 1, 3 * j, 1 + Math.sin(i + j * j)])).flat();
        const matrix = place(space, sparse(2 * height + 1, 3 * width, entries));
        const [x, out] = [3 * width, 2 * height + 1].map((length) =>
          filled(space, randomVector(length, 1).map(Math.exp)),
        );
        space.combine(state, { out, products: [[matrix, x]], factor: 0.3, addends: [[7, out]] });
        return out;
      });
      return readAll(space, state, images);
    },
    Stop.running,
  ],
  'a sum of more vectors than one dispatch takes': [
    async (space) => {
      const [out, ...others] = range(18, (k) => filled(space, randomVector(N, k + 1)));
      const addends = others.map((vector, k) => [Math.sin(k) / 3, vector]);
      const state = space.state();
      space.begin(state, LIMITS);
      if (space.accumulate) space.accumulate(state, out, addends);
      else for (const addend of addends) space.combine(state, { out, addends: [[1, out], addend] });
      return readAll(space, state, [out]);
    },
    Stop.running,
  ],
  'a nested CG that reaches its target': [nested({ target: 0.5 }), Stop.running],
  'a nested CG that is starved': [nested({ target: 1e-9 }), Stop.starved],
  'CG to its target': [conjugateGradients({ target: 10 }), Stop.converged],
  'CG to its limit': [conjugateGradients({ maxIterations: 2 }), Stop.limit],
  'CG to the boundary': [conjugateGradients({ radiusSquared: 800 }), Stop.boundary],
  'CG on a matrix with NaN': [conjugateGradients({}, NaN), Stop.curvature],
  'CG on a right side with NaN': [conjugateGradients({ target: 10 }, 1, NaN), Stop.curvature],
  'CG to negative curvature': [conjugateGradients({}, -0.3), Stop.curvature],
  Lanczos: [
    async (space) => {
      const [matrix, state, log] = [tridiagonal(space, -1), space.state(), space.vector(8)];
      const basis = range(5, () =>
        filled(
          space,
          randomVector(N, 1).map((value) => Math.sign(value) / Math.sqrt(N)),
        ),
      );
      space.begin(state, LIMITS);
      for (let k = 0; k < 4; k++) {
        space.combine(state, { out: basis[k + 1], products: [[matrix, basis[k]]], sum: ['curvature', basis[k]] });
        space.orthogonalize(state, basis[k + 1], basis[k], basis[Math.max(0, k - 1)]);
        space.normalize(state, basis[k + 1], log, 'residual');
      }
      return readAll(space, state, [log, basis[4]]);
    },
    Stop.running,
  ],
};

/** Throws unless the workspace gives what the plain f64 loops give, to its own precision. Disposes of it. */
export async function checkSteps(space) {
  // The second term is the error of the plain loops' own sums.
  const error = 2000 * ROUNDOFF[space.precision] + N * ROUNDOFF.f64;
  try {
    for (const [name, [run, stop]] of Object.entries(RUNS)) {
      const [found, expected] = [await run(space), await run(new CpuWorkspace(plainLoops))];
      const counts = ({ status }) =>
        `stop ${status.stop} after ${[status.iterations, status.nestedIterations, status.longestNested]}`;
      check(found.status.stop === stop && counts(found) === counts(expected), `${name}: ${counts(found)}`);
      found.arrays.forEach((array, k) => checkClose(array, expected.arrays[k], error, name));
    }
    if (!space.host) check((await nestedInTinyResidual(space)) === Stop.converged, 'a target beyond f32 is never met');
  } finally {
    space.dispose();
  }
}
