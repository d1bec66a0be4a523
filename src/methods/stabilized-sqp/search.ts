import type { GillRobinsonSearch } from '../../globalization/searches/gill-robinson.js';
import type { GillRobinsonMerit } from '../../globalization/merits/gill-robinson.js';

const FIRST_PENALTY = 1;
const SUFFICIENT_DECREASE = 1e-3;
/** Near a minimum, values cannot tell apart points that are closer than this share of their size. */
const RESOLUTION = Math.sqrt(Number.EPSILON);

/** The flexible line search: a step must lower M enough for the search's own, looser penalty or for the regularization. */
export class FlexibleSearch {
  penalty = FIRST_PENALTY;
  /** The last search found that M cannot be lowered beyond its rounding. */
  settled = false;

  constructor(
    private readonly merit: GillRobinsonMerit,
    private readonly path: GillRobinsonSearch,
  ) {}

  /**
   * Moves along the path and returns the step, or 0. `curved`: the direction includes one of negative curvature.
   * `local`: it is Newton's, and is taken on trust if it is too short for M to judge.
   */
  async run(curved: boolean, local: boolean): Promise<number> {
    const { merit, path } = this;
    const slope = merit.slope(path.dv, path.dy);
    const bend = curved ? Math.min(0, merit.curvature(path.dv, path.dy)) : 0;
    const rounding = merit.rounding();
    const isBelowResolution =
      local && path.dv.every((move, j) => Math.abs(move) <= RESOLUTION * Math.max(1, Math.abs(merit.iterate.v[j])));
    let passedLoosely = false;
    const isEnough = (step: number) => {
      const wanted = -SUFFICIENT_DECREASE * step * (slope + (step * bend) / 2) - rounding;
      passedLoosely = merit.decrease(path.trialY, this.penalty) >= wanted;
      return passedLoosely || isBelowResolution || merit.decrease(path.trialY) >= wanted;
    };
    this.penalty = Math.max(this.penalty, merit.penalty);
    const step = await path.search(isEnough, !curved);
    if (!passedLoosely) this.penalty = Math.max(this.penalty / 2, merit.penalty);
    this.settled = step === 0 || -(slope + bend / 2) <= rounding;
    return step;
  }
}
