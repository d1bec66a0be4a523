import type { LinearAlgebra } from '../../../linalg/operator.js';
import { floorOf } from '../../../problem/magnitudes.js';
import { Projection } from '../projection.js';
import { isLarge } from '../settling.js';
import type { Descent, Site } from './site.js';

/**
 * So many variables are tried, those with the steepest objective first, each in so many directions and by these shares of
 * its length. On a large problem each try costs factorizations.
 */
const TRIES = {
  small: { variables: 20, ways: 2, shares: [0.5, 0.05, 5e-3, 5e-4, 5e-5] },
  large: { variables: 2, ways: 1, shares: [0.05] },
};
/** Below this share of a length, the slope alone tells whether a move may gain enough. */
const SHORT = 0.05;
/** The objective must fall by this share of what its slope promises. */
const KEPT_PROMISE = 1e-3;

/** Moves that leave the constraints. One variable then stays, and the others restore them before the objective is judged. */
export class RestoredMoves {
  private readonly projection: Projection;

  constructor(
    private readonly site: Site,
    linear: LinearAlgebra,
  ) {
    const { problem, certificate } = site;
    const { values, magnitudes } = certificate;
    // A trial point may violate no constraint by more than the site does, or a huge multiplier would pay it for that.
    const allowed = (i: number) =>
      Math.max(problem.constraintLower[i] - values[i], values[i] - problem.constraintUpper[i], 0) +
      Number.EPSILON * floorOf(magnitudes.rows[i]);
    this.projection = new Projection(problem, linear, allowed);
  }

  /** The variable that goes farthest, for its length, is the one that stays. */
  along(direction: Float64Array, step: number, needed: number): Promise<Descent | undefined> {
    const { point, lengths } = this.site;
    const shares = direction.map((move, j) => Math.abs(move) / lengths[j]);
    const farthest = shares.reduce((most, share, j) => (share > shares[most] ? j : most), 0);
    const from = point.x.map((value, j) => value + step * direction[j]);
    return this.to(from, farthest, needed);
  }

  /** Moves each of the suspects alone. Near a singularity the dip may be narrow, so there the moves `mayBeShort`. */
  async ofEach(suspects: number[], needed: number, mayBeShort: boolean): Promise<Descent | undefined> {
    const { problem, point, certificate, sense, lengths } = this.site;
    const { gradient } = certificate;
    const { variables, ways, shares } = isLarge(problem) ? TRIES.large : TRIES.small;
    const steepness = (j: number) => Math.abs(gradient[j]) * lengths[j];
    for (const j of suspects.sort((a, b) => steepness(b) - steepness(a)).slice(0, variables)) {
      const room = (way: number) => (way > 0 ? problem.upper[j] - point.x[j] : point.x[j] - problem.lower[j]);
      const downhill = -Math.sign(sense * gradient[j]);
      for (const way of (downhill === 0 ? [1, -1] : [downhill, -downhill]).filter(room).slice(0, ways)) {
        const mayGain = (share: number) =>
          share >= SHORT || (mayBeShort && way === downhill && share * steepness(j) > needed);
        for (const share of shares.filter((share) => share * lengths[j] <= room(way) && mayGain(share))) {
          const from = point.x.slice();
          from[j] += way * share * lengths[j];
          const descent = await this.to(from, j, Math.max(needed, KEPT_PROMISE * share * steepness(j)));
          if (descent) return descent;
        }
      }
    }
    return undefined;
  }

  private async to(from: Float64Array, held: number, needed: number): Promise<Descent | undefined> {
    const { problem, sense, measure, lengths, checked } = this.site;
    const x = await this.projection.of(from, (j) => (j === held ? 0 : lengths[j]));
    const fall = x && checked.definition.mayProbe ? sense * (measure.objective - problem.objective(x)) : NaN;
    return x && fall > needed && fall < Infinity ? { x, fall } : undefined;
  }
}
