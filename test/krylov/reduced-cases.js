// Each case takes an engine, and throws unless its answers match dense ones. Every back end runs them all.
import { multiply } from '../../src/linalg/sparse.js';
import { check, checkClose, denseCondensed, denseKkt, denseTrustRegion, dot, norm } from './dense.js';
import { range, reducedEigen, times, zeros } from './dense.js';
import { diagonalOf, laplacian, operatorOf, randomRows, randomVector, triples } from './operators.js';

const ones = (n) => zeros(n).fill(1);
const someMetric = (n) => randomVector(n, 11).map((value) => 2 ** value);

export async function loaded(engine, operator, metric = ones(operator.diagonal.length), projector) {
  const solver = await engine.reduced(operator, metric, projector);
  await solver.load();
  return solver;
}

/** [M, A'; A, 0] as an operator. */
export function projectionOperator(operator, metric) {
  const D = metric.map((value, j) => (operator.diagonal[j] === Infinity ? Infinity : value));
  const rowDiagonal = operator.rowDiagonal.map((value) => (value === 0 ? 0 : Infinity));
  return { ...operatorOf(metric.length, { D }), jacobian: operator.jacobian, rowDiagonal };
}

function checkFeasible({ jacobian, rowDiagonal, diagonal }, step) {
  const image = zeros(jacobian.rows);
  multiply(jacobian, step, image);
  check(
    image.every((value, i) => rowDiagonal[i] > 0 || Math.abs(value) <= 1e-9 * norm(step)),
    'A s is not 0',
  );
  check(
    step.every((value, j) => diagonal[j] < Infinity || value === 0),
    'a masked variable moved',
  );
}

/** Masks, weighted rows and exact ones. `large`: too many connected rows to orthonormalize. */
export function constrained(shift, large = false) {
  const [side, m] = large ? [16, 170] : [10, 20];
  const n = side * side;
  return operatorOf(n, {
    lower: laplacian(side, 2, shift),
    D: range(n, (j) => (j > m && j % 9 === 0 ? Infinity : 0)),
    rows: randomRows(m, n, 3, 12).map(([i, j, value]) => [i, j, i === j ? 5 : value]),
    E: range(m, (i) => (i % 19 === 0 ? 10 : 0)),
  });
}

export async function checkProject(engine, operator, projector) {
  const [n, m] = [operator.diagonal.length, operator.rowDiagonal.length];
  const [metric, top, bottom, x, y] = [someMetric(n), randomVector(n, 1), randomVector(m, 2), zeros(n), ones(m)];
  await (await loaded(engine, operator, metric, projector?.(metric))).project(top, bottom, x, y);
  const expected = denseKkt(projectionOperator(operator, metric), top, bottom);
  checkClose(x, expected.x, 1e-10, 'x');
  checkClose(y, expected.y, 1e-10, 'y');
}

export async function checkSteihaug(engine, operator, projector) {
  const n = operator.diagonal.length;
  const [metric, gradient, step, weights] = [someMetric(n), randomVector(n, 1), zeros(n), someMetric(n).reverse()];
  const solver = await loaded(engine, operator, metric, projector?.(metric));
  const newton = denseKkt(
    operator,
    gradient.map((value) => -value),
    zeros(operator.rowDiagonal.length),
  ).x;
  const inside = await solver.steihaug(gradient, 1e3, 1e-10, step);
  check(inside.stop === 'interior', inside.stop);
  checkClose(step, newton, 1e-8, 'the Newton step');
  checkClose(inside.value, dot(gradient, newton) / 2, 1e-10, 'the value');

  const radius =
    0.8 *
    Math.sqrt(
      dot(
        newton,
        newton.map((value, j) => value * weights[j]),
      ),
    );
  const cut = await solver.steihaug(gradient, radius, 1e-6, step, weights);
  check(cut.stop === 'boundary' && cut.value < inside.value / 2, `${cut.stop} at ${cut.value}`);
  checkClose(
    [
      cut.length,
      Math.sqrt(
        dot(
          step,
          step.map((value, j) => value * weights[j]),
        ),
      ),
    ],
    [radius, radius],
    1e-12,
    'the length',
  );
  checkClose(cut.value, dot(gradient, step) + dot(step, times(denseCondensed(operator), step)) / 2, 1e-9, 'the value');
  checkFeasible(operator, step);
}

export async function checkLanczos(engine, operator, projector) {
  const n = operator.diagonal.length;
  const [metric, gradient, step] = [someMetric(n), randomVector(n, 1), zeros(n)];
  const solver = await loaded(engine, operator, metric, projector?.(metric));
  const pairs = reducedEigen(operator, metric);
  const found = await solver.trustRegion(gradient, 3, 1e-9, step);
  const expected = denseTrustRegion(pairs, gradient, 3);
  checkClose(
    [found.value, found.multiplier, found.length],
    [expected.value, expected.multiplier, 3],
    1e-8,
    'the figures',
  );
  checkClose(step, expected.step, 1e-7, 'the step');
  checkFeasible(operator, step);

  const before = engine.report().iterations;
  await solver.shrink(0.5, step);
  checkClose(step, denseTrustRegion(pairs, gradient, 0.5).step, 1e-7, 'the shorter step');
  const spent = engine.report().iterations - before;
  check(spent < before / 10, `shrinking took ${spent} iterations after ${before}`);

  await solver.load(true);
  checkClose((await solver.trustRegion(gradient, 3, 1e-4, step)).value, expected.value, 1e-6, 'the loose value');
  checkClose(await solver.leastEigenpair(step), pairs[0].value, 1e-7, 'the least eigenvalue', pairs.at(-1).value);
  checkClose(
    Math.abs(
      dot(
        step,
        pairs[0].vector.map((value, j) => value * metric[j]),
      ),
    ),
    1,
    1e-5,
    'the eigenvector',
  );
}

/** A step with an offset must be the step for the gradient g + K offset, whether its tolerance is tight or loose. */
async function checkOffset(engine, operator) {
  const n = operator.diagonal.length;
  const [gradient, step, expected] = [randomVector(n, 1), zeros(n), zeros(n)];
  const isFree = (j) => operator.diagonal[j] < Infinity;
  const vector = randomVector(n, 2).map((value, j) => (isFree(j) ? value : 0));
  const bent = times(denseCondensed(operator), vector).map((value, j) => (isFree(j) ? value : 0));
  const moved = gradient.map((value, j) => value + bent[j]);
  const solver = await loaded(engine, operator, someMetric(n));
  const solves = {
    Steihaug: (g, tolerance, out, offset) => solver.steihaug(g, 3, tolerance, out, undefined, offset),
    GLTR: (g, tolerance, out, offset) => solver.trustRegion(g, 3, tolerance, out, offset),
  };
  for (const [name, run] of Object.entries(solves)) {
    const { value } = await run(moved, 1e-9, expected);
    for (const tolerance of [1e-9, 1e-4]) {
      const image = zeros(n);
      await solver.load(true);
      const found = await run(gradient, tolerance, step, { vector, image });
      checkClose(image, bent, tolerance, `${name}'s image of the offset`);
      checkClose(step, expected, 100 * tolerance, `${name}'s step`);
      checkClose(found.value, value, 10 * tolerance, `${name}'s value`);
    }
  }
}

async function unitRegion(engine, diagonal, gradient) {
  const step = zeros(diagonal.length);
  const solver = await loaded(engine, operatorOf(diagonal.length, { lower: diagonalOf(diagonal) }));
  return { ...(await solver.trustRegion(Float64Array.from(gradient), 1, 1e-8, step)), step };
}

/** Each row twice, the copy doubled: A x = b and 2 A x = b are met best by A x = 0.6 b. */
async function checkClashingRows(engine, m, n) {
  const rows = randomRows(m, n, 3, 13).map(([i, j, value]) => [i, j, i === j ? 5 : value]);
  const operator = operatorOf(n, {
    rows: [...rows, ...rows.map(([i, j, value]) => [m + i, j, 2 * value])],
    E: zeros(2 * m),
  });
  const [top, b, x, y] = [randomVector(n, 1), randomVector(m, 2), zeros(n), zeros(2 * m)];
  await (await loaded(engine, operator)).project(top, Float64Array.of(...b, ...b), x, y);
  const expected = denseKkt(
    operatorOf(n, { D: ones(n), rows, E: zeros(m) }),
    top,
    b.map((value) => 0.6 * value),
  );
  checkClose(x, expected.x, 1e-9, 'x');
  checkClose(
    range(m, (i) => y[i] + 2 * y[m + i]),
    expected.y,
    1e-9,
    'y',
  );
}

export const reducedCases = {
  'projection by blocks': (engine) => checkProject(engine, constrained(1)),
  'projection by an inner CG': (engine) => checkProject(engine, constrained(1, true)),
  'least squares for rows that clash, in a block': (engine) => checkClashingRows(engine, 4, 9),
  'least squares for rows that clash, by an inner CG': (engine) => checkClashingRows(engine, 150, 300),
  'Steihaug with projection by blocks': (engine) => checkSteihaug(engine, constrained(1)),
  'Steihaug with projection by an inner CG': (engine) => checkSteihaug(engine, constrained(4, true)),
  'GLTR and Lanczos without rows': (engine) => checkLanczos(engine, operatorOf(100, { lower: laplacian(10, 2, -1) })),
  'GLTR and Lanczos with projection by blocks': (engine) => checkLanczos(engine, constrained(-2)),
  'GLTR and Lanczos with projection by an inner CG': (engine) => checkLanczos(engine, constrained(-3, true)),
  'an offset, with projection by blocks': (engine) => checkOffset(engine, constrained(-1)),
  'an offset, with projection by an inner CG': (engine) => checkOffset(engine, constrained(-1, true)),

  async 'projected CG on diag(1, 2, 3) and x1 + x2 + x3 = 1'(engine) {
    const operator = operatorOf(3, { lower: diagonalOf([1, 2, 3]), rows: triples([[1, 1, 1]]), E: [0] });
    const step = zeros(3);
    await (await loaded(engine, operator)).steihaug(Float64Array.of(1 / 3, 2 / 3, 1), Infinity, 1e-12, step);
    checkClose(
      step.map((value) => value + 1 / 3),
      [6 / 11, 3 / 11, 2 / 11],
      1e-11,
      'the solution',
    );
  },

  async 'Steihaug follows negative curvature to the boundary, or stops where there is none'(engine) {
    const operator = constrained(-3);
    const [solver, gradient, step] = [await loaded(engine, operator), randomVector(100, 1), zeros(100)];
    const found = await solver.steihaug(gradient, 1e4, 1e-8, step);
    check(found.stop === 'negative-curvature' && found.value < -1e5, `${found.stop} at ${found.value}`);
    checkClose(norm(step), 1e4, 1e-12, 'the length');
    checkFeasible(operator, step);
    const unbounded = await solver.steihaug(gradient, Infinity, 1e-8, step);
    check(unbounded.stop === 'negative-curvature' && unbounded.length < 1e4, unbounded.stop);
  },

  async 'the hard case, a saddle and a minimum'(engine) {
    const hard = await unitRegion(engine, [0, -4], [1, 0]);
    checkClose([hard.value, hard.multiplier, hard.leastEigenvalue], [-2.125, 4, -4], 1e-10, 'the hard case');
    const saddle = await unitRegion(engine, [-2, 1], [0, 0]);
    checkClose(saddle.value, -1, 1e-10, 'the value at a saddle');
    const minimum = await unitRegion(engine, [1, 1], [0, 0]);
    check(hard.hardCase && saddle.hardCase && !minimum.hardCase, 'a hard-case flag is wrong');
    check(minimum.value === 0 && norm(minimum.step) === 0, 'a step left the minimum');
  },

  async 'the hard case in 200 variables'(engine) {
    const diagonal = range(200, (j) => (j ? 1 + j / 10 : -3));
    const gradient = range(200, (j) => (j ? 0.1 : 0));
    const { value, hardCase } = await unitRegion(engine, diagonal, gradient);
    const expected = -1.5 - diagonal.slice(1).reduce((total, entry) => total + 0.01 / (entry + 3), 0) / 2;
    checkClose(value, expected, 1e-9, 'the value');
    check(hardCase, 'not flagged');
  },

  async 'a small negative eigenvalue under a wide spectrum, and an empty null space'(engine) {
    const wide = await loaded(engine, operatorOf(4, { lower: diagonalOf([1e9, 1, -0.01, 1e4]) }));
    checkClose(await wide.leastEigenpair(zeros(4)), -0.01, 1e-4, 'the eigenvalue');
    const pinned = await loaded(engine, operatorOf(2, { D: [Infinity, -1], rows: triples([[1, 1]]), E: [0] }));
    check((await pinned.leastEigenpair(zeros(2))) === Infinity, 'the null space is not empty');
    check((await pinned.steihaug(ones(2), 1, 0.1, zeros(2))).length === 0, 'a step in an empty null space');
  },

  async 'curvature and gradients far outside the range of f32'(engine) {
    for (const size of [1e-60, 1e60]) {
      const step = zeros(3);
      const solver = await loaded(engine, operatorOf(3, { lower: diagonalOf([size, 2 * size, 4 * size]) }));
      await solver.steihaug(ones(3), 10 / size, 1e-10, step);
      checkClose(step, [-1 / size, -0.5 / size, -0.25 / size], 1e-9, 'the step');
    }
  },
};
