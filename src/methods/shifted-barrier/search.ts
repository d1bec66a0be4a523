import { BentSearch } from '../../globalization/searches/correction.js';
import { newVector } from '../../linalg/arena.js';
import type { NewtonSystem } from '../../steps/newton-system.js';
import type { ShiftedState } from './state.js';

const SUFFICIENT_DECREASE = 1e-2;
const LEAST_STEP = 1e-14;

/** Armijo's search on M along the projected path. */
export class ProjectedSearch {
  private readonly search: BentSearch;
  private readonly rowWork: Float64Array;
  private readonly noDual: Float64Array;

  constructor(
    private readonly state: ShiftedState,
    private readonly system: NewtonSystem,
  ) {
    this.search = new BentSearch(state.iterate);
    [this.rowWork, this.noDual] = [newVector(state.iterate.y.length), newVector(this.search.bend.length)];
  }

  /** Moves and returns the step; 0 when none lowers M; undefined when it took the shift from some bounds instead. */
  async run(forcing: number): Promise<number | undefined> {
    const { state, search, system, noDual, rowWork } = this;
    const slope = Math.min(0, state.gradient().slope);
    let hardened = false;
    const step = await search.run(
      { first: 1, least: LEAST_STEP },
      {
        evaluate: (step, bent) => state.tryStep(step, bent, search.bend) || (hardened = state.hardenCrossedBounds()),
        accept: (step) => hardened || (state.fallsBy(-SUFFICIENT_DECREASE * step * slope) && state.acceptTrial()),
        solve: async (error, bend) =>
          (await system.solve(noDual, error, bend.fill(0), rowWork.fill(0), forcing)) !== 'indefinite',
      },
    );
    return hardened ? undefined : step;
  }
}
