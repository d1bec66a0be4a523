/**
 * An active-set method for linear constraints that searches along NEM arcs, ARCOPT.
 *
 * N. W. Henderson, "Arc search methods for linearly constrained optimization", thesis, Stanford (2012), chapter 4.
 * With the Hessian option sr1 it is the quasi-Newton variant of section 5.4.
 *
 * Departures:
 * - An arc that meets a superbasic's bound is first tried with the superbasics clipped, so many bounds can join at once.
 * - The search asks for a share of the decrease predicted along the arc, not along its first tangent, which no Newton
 *   step of an ill-conditioned problem can give. Newton's step itself needs no flatter slope, and may give back part
 *   of the last steps' decrease. Cut back, it would end on the floor of a curved valley, and be too long again.
 * - Newton's step and the eigenvector come from the shared solvers on the working set's null space, with large variables
 *   scaled down. A factorization of the right inertia stands in for Lanczos, and no fixed shift is added.
 * - Bounds are released before the eigenpair is computed. Of indefinite iterations in a row, every other one takes the
 *   plane of a shifted Newton step. The push is along the plane's own eigenvector, with the sign of (3.34).
 * - Phase 1 is the shared dual simplex method. One step that spreads the rows' residual comes before it.
 * - EXPAND's tolerance is 1e-10, and functions are evaluated inside the true bounds.
 */
import { InputError } from '../../errors.js';
import { normInf } from '../../linalg/vector.js';
import { constraintName, type Problem } from '../../problem/problem.js';
import { Face } from '../../steps/box/face.js';
import { stalled, type Iterations, type Method, type MethodContext } from '../method.js';
import { Expand, STRAY } from './expand.js';
import { Plane } from './plane.js';
import { ProjectedSearch } from './projected.js';
import { Releaser } from './release.js';
import { ArcSearch } from './search.js';
import { Start } from './start.js';
import { WorkingSet } from './working-set.js';

/** A gain or a reduced gradient is nothing below this share of the tolerance, or of the gradient. */
const NOTHING = { tolerance: 1e-2, gradient: 1e-14 };
/** So many degenerate steps in a row count as one iteration. */
const DEGENERATE_RUN = 100;
/** The basis is chosen anew when the rows' residual has grown this many times, or Z magnifies this much. */
const DRIFT = 10;
const MAGNIFICATION = 1e3;
/** The method gives up after this many failed searches in a row. */
const FAILURES = 3;

export const arcSearch: Method = { family: 'active-set', admit, iterations };

function admit(problem: Problem): void {
  const { rows, rowStart } = problem.jacobianPattern;
  for (let i = 0; i < rows; i++) {
    if (problem.linearRows?.[i] || rowStart[i] === rowStart[i + 1]) continue;
    throw new InputError(
      `The method arc-search takes linear constraints only, and "${constraintName(problem, i)}" is not known to be ` +
        'linear. Choose another method, such as stabilized-sqp.',
    );
  }
}

async function* iterations(context: MethodContext): Iterations {
  const { iterate, linear, pacer } = context;
  const set = new WorkingSet(iterate, pacer);
  const face = await Face.create(iterate, linear);
  const plane = new Plane(set, face, linear);
  const { arc } = plane;
  const expand = new Expand(set);
  const start = new Start(context, set, expand);
  const releaser = new Releaser(set);
  const search = new ArcSearch(set, arc);
  const projected = new ProjectedSearch(set, arc);
  const price = () => {
    set.price();
    plane.measure();
  };
  const report = (kind: string, step: number) => {
    price();
    return { kind, step, parameters: { superbasics: plane.dimension, eigenvalue: plane.least } };
  };

  let ending = await start.first(face);
  if (!ending && iterate.y.length > 0) yield report('phase-1', 0);
  let residual = normInf(iterate.residual);
  let magnification = 1;
  for (let failures = 0, degenerate = 0; !ending;) {
    await pacer.pause();
    price();
    const nothing = Math.max(NOTHING.tolerance * context.tolerance, NOTHING.gradient * normInf(iterate.gradient));
    const released = releaser.release(failures > 0 ? 0 : plane.steepness, nothing);
    if (released) plane.measure();

    const line = plane.steepestLine();
    const magnified = normInf(line.ray) / plane.steepness;
    let block = expand.block(line);
    if (block.index >= 0 && block.bound === undefined) {
      line.move(set.point, block.step, set.point);
      expand.finish(block);
      releaser.afterStep(true);
      if (expand.isSpent) ending = await start.again();
      if (++degenerate % DEGENERATE_RUN === 0) yield report('degenerate', 0);
      continue;
    }
    degenerate = 0;

    let kind = 'none';
    let step = 0;
    if (plane.dimension > 0) {
      face.refresh();
      kind = await plane.build(!released && failures === 0);
      block = expand.block(arc);
      if (block.index >= 0 && set.isSuperbasic(block.index)) step = projected.run(search.firstTrial(), block.step);
      if (step > 0) kind = 'projected';
      else if (arc.predicted(1) < 0) step = search.run(block.step);
    }
    const blocked = step === block.step;
    expand.finish(blocked ? block : undefined);
    releaser.afterStep(blocked);
    failures = step > 0 ? 0 : failures + 1;
    if (failures >= FAILURES) return stalled('no step along the arc lowers the objective');

    const drifted = normInf(iterate.residual) > DRIFT * Math.max(STRAY, residual);
    if (expand.isSpent || drifted || failures > 1 || magnified > MAGNIFICATION * magnification) {
      ending = await start.again();
      residual = normInf(iterate.residual);
      price();
      magnification = Math.max(1, normInf(plane.steepestLine().ray) / plane.steepness || 1);
    }
    yield report(kind, step);
  }
  return ending;
}
