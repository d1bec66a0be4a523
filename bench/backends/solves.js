import { expr, Model, solve, sum } from '../../src/index.js';
import { zeroHessian } from '../../src/linalg/hessian.js';
import { openKrylov } from '../../src/linalg/krylov/index.js';
import { unpaced } from '../../src/linalg/pacer.js';
import { emptyPattern, withValues } from '../../src/linalg/sparse.js';
import { fillRandom } from '../../src/linalg/vector.js';
import { cubeLaplacian, eachEdge } from './grid.js';

function counts({ solves, iterations }, device) {
  return {
    solves,
    iterations,
    'dispatches an iteration': device && device.dispatches / device.iterations,
    'readbacks an iteration': device && device.readbacks / device.iterations,
    'MB uploaded': device && device.bytesUploaded / 1e6,
  };
}

export async function measurePreconditioners(side, backend, label) {
  const n = side ** 3;
  const none = new Float64Array(0);
  const operator = {
    hessian: { ...zeroHessian(n), lower: cubeLaplacian(side, false) },
    diagonal: new Float64Array(n),
    jacobian: withValues(emptyPattern(0, n)),
    rowDiagonal: none,
  };
  const rows = [];
  for (const preconditioner of ['jacobi', 'polynomial', 'multigrid']) {
    const engine = await openKrylov({ backend, preconditioner, pacer: unpaced });
    const began = performance.now();
    const solver = await engine.kkt(operator);
    await solver.load();
    const outcome = await solver.solve(fillRandom(new Float64Array(n)), none, new Float64Array(n), none, 1e-8);
    const [ms, report] = [Math.round(performance.now() - began), engine.report()];
    engine.dispose();
    rows.push({ preconditioner, 'back end': label, outcome, ms, ...counts(report, report.device) });
  }
  return rows;
}

function gridModel(side, dimensions, settings, edgeTerm) {
  const model = new Model();
  const x = model.variables('x', side ** dimensions, settings);
  const edges = [];
  eachEdge(side, dimensions, (i, j) => edges.push([x.at(i), x.at(j)]));
  return { model, x, coupling: sum(edges.length, (k) => edgeTerm(...edges[k])) };
}

/** A loaded membrane over a paraboloid. */
export function obstacle(side, dimensions) {
  const offsets = (i) => Array.from({ length: dimensions }, (_, d) => (Math.floor(i / side ** d) % side) / side - 0.5);
  const lower = (i) => 0.3 - 3 * Math.hypot(...offsets(i)) ** 2;
  const { model, x, coupling } = gridModel(side, dimensions, { lower, start: 0.4 }, (a, b) => expr`(${a} - ${b})^2`);
  model.minimize(expr`${coupling} + ${sum(side ** dimensions, (i) => expr`${side ** -2} * exp(${x.at(i)})`)}`);
  return { model, method: 'shifted-barrier' };
}

/** Unit vectors in the plane, each drawn toward its neighbours and toward a random direction of its own. */
export function spins(side) {
  const nodes = side ** 2;
  const field = fillRandom(new Float64Array(2 * nodes));
  const model = new Model();
  const x = model.variables('x', 2 * nodes, { start: 0.7 });
  const terms = [...field].map((pull, j) => expr`${pull} * ${x.at(j)}`);
  eachEdge(side, 2, (i, j) => terms.push(...[0, 1].map((k) => expr`-0.2 * ${x.at(2 * i + k)} * ${x.at(2 * j + k)}`)));
  model.minimize(sum(terms.length, (k) => terms[k]));
  for (let i = 0; i < nodes; i++) model.constrain(expr`${x.at(2 * i)}^2 + ${x.at(2 * i + 1)}^2 == 1`);
  return { model, method: 'interior-cg' };
}

export async function measureSolves(side, backend, label) {
  const flat = Math.round(side ** 1.5 / 2);
  const problems = {
    'obstacle in 3-D': () => obstacle(side, 3),
    'obstacle in 2-D': () => obstacle(flat, 2),
    'spins on circles': () => spins(flat >> 1),
  };
  const rows = [];
  for (const [problem, build] of Object.entries(problems)) {
    const { model, method } = build();
    // Compiles the model and warms the JIT, so that neither is timed.
    await solve(model, { method, linearSolver: 'krylov', backend: 'cpu', maxIterations: 2 });
    const { x, status, seconds, krylov, device } = await solve(model, { method, linearSolver: 'krylov', backend });
    const used = [...krylov.precisions, ...krylov.preconditioners].join(', ');
    rows.push({ problem, variables: x.length, 'back end': label, status, seconds, ...counts(krylov, device), used });
  }
  return rows;
}

/** The least surface over a dome, on a square with a wavy rim. */
export function minimalSurface(side) {
  const h = 1 / (side - 1);
  const place = (i) => [(i % side) * h - 0.5, Math.floor(i / side) * h - 0.5];
  const onRim = (i) => place(i).some((offset) => Math.abs(offset) > 0.5 - h / 2);
  const rim = (i) => 0.3 * Math.cos(2 * Math.PI * place(i)[0]);
  const lower = (i) => (onRim(i) ? rim(i) : 0.6 - 6 * Math.hypot(...place(i)) ** 2);
  const model = new Model();
  const x = model.variables('x', side ** 2, { lower, upper: (i) => (onRim(i) ? rim(i) : Infinity), start: 0.6 });
  const triangle = (at, step) =>
    expr`sqrt(${h * h} + (${x.at(at + step)} - ${x.at(at)})^2 + (${x.at(at + step * side)} - ${x.at(at)})^2)`;
  const corner = (cell) => cell + Math.floor(cell / (side - 1));
  const cells = (side - 1) ** 2;
  model.minimize(sum(cells, (cell) => expr`${triangle(corner(cell), 1)} + ${triangle(corner(cell) + side + 1, -1)}`));
  return model;
}

/** On the CPU alone. A device keeps Jacobi for longer. */
export async function measureGrowth() {
  const rows = [];
  for (const side of [40, 160]) {
    const model = minimalSurface(side);
    for (const preconditioner of ['jacobi', 'auto']) {
      const options = { method: 'shifted-barrier', linearSolver: 'krylov', backend: 'cpu', preconditioner };
      const { status, seconds, krylov } = await solve(model, options);
      const each = krylov.iterations / krylov.solves;
      rows.push({ variables: side ** 2, preconditioner, status, seconds, 'iterations a solve': each });
    }
  }
  return rows;
}
