import { backtrack } from '../../globalization/searches/backtrack.js';
import { BentSearch, curvatureError } from '../../globalization/searches/correction.js';
import { newVector } from '../../linalg/arena.js';
import { addScaled, combine, dot } from '../../linalg/vector.js';
import type { Iterate } from '../../steps/iterate.js';
import type { NewtonSystem } from '../../steps/newton-system.js';
import type { ShiftedState } from './state.js';

const SUFFICIENT_DECREASE = 1e-2;
const LEAST_STEP = 1e-14;
const FIRST_LOOSE_PENALTY = 1;
/** A step may give back this share of what the steps before it have gained: H. Zhang and W. W. Hager's rule (2004). */
const CREDIT_SHARE = 0.5;
/** The model is believed down to this share of the step that it was fitted to, and with no fit, of the full step. */
const BELIEVED = { fitted: 1 / 8, linear: 1e-8 };

/** Armijo's search on M along the projected path. A step may pass for muP, or for a looser penalty that tends to it. */
export class ProjectedSearch {
  loosePenalty = FIRST_LOOSE_PENALTY;
  private credit = 0;
  private lastStep = 1;
  private readonly search: BentSearch;
  private readonly model: PathModel;
  private readonly rowWork: Float64Array;
  private readonly noDual: Float64Array;

  constructor(
    private readonly state: ShiftedState,
    private readonly system: NewtonSystem,
  ) {
    this.search = new BentSearch(state.iterate);
    this.model = new PathModel(state.iterate);
    [this.rowWork, this.noDual] = [newVector(state.iterate.y.length), newVector(this.search.bend.length)];
  }

  /** Moves and returns the step; 0 when none lowers M; undefined when it took the shift from some bounds instead. */
  async run(forcing: number): Promise<number | undefined> {
    const { state, search, model, system, noDual, rowWork } = this;
    const slope = Math.min(0, state.gradient().slope);
    const hasRows = rowWork.length > 0;
    let hardened = false;
    let passed = { penalty: state.penalty, decrease: 0 };
    let rounding: number | undefined;
    const fallsFor = (penalty: number, wanted: number) => {
      passed = { penalty, decrease: state.decrease(penalty) };
      return passed.decrease >= wanted || passed.decrease + (rounding ??= state.rounding()) >= wanted;
    };
    const falls = (step: number) => {
      const wanted = -SUFFICIENT_DECREASE * step * slope - this.credit;
      state.resetSlacks();
      const isLooser = hasRows && this.loosePenalty > state.penalty;
      return (isLooser && fallsFor(this.loosePenalty, wanted)) || fallsFor(state.penalty, wanted);
    };
    const promises = (step: number, bent = 0) => {
      state.aim(step, bent, search.bend);
      model.predict(step);
      return falls(step);
    };

    // Bounds that clip the path leave it off the rows, which shows with no evaluation. Beside CG that look is not free.
    model.forget();
    const looksAhead = hasRows && (system.kind === 'direct' || this.lastStep < 1);
    const first = (looksAhead && backtrack({ first: 1, least: BELIEVED.linear }, promises)) || 1;
    const step = await search.run(
      { first, least: LEAST_STEP },
      {
        evaluate(step, bent) {
          if (step >= BELIEVED.fitted * model.fittedAt && !promises(step, bent)) return false;
          state.aim(step, bent, search.bend);
          return state.iterate.trial.evaluate() || (hardened = state.hardenCrossedBounds());
        },
        accept(step) {
          if (hardened || (falls(step) && state.acceptTrial())) return true;
          model.fit(step);
          return false;
        },
        solve: async (error, bend) =>
          (await system.solve(noDual, error, bend.fill(0), rowWork.fill(0), forcing)) !== 'indefinite',
      },
    );
    // Without rows few steps are refused, and one that goes uphill may cost CG several iterations.
    const earns = step > 0 && !hardened && (hasRows || system.kind === 'direct');
    this.credit = earns ? CREDIT_SHARE * Math.max(0, this.credit + passed.decrease) : 0;
    if (passed.penalty < this.loosePenalty) this.loosePenalty /= 2;
    this.lastStep = step;
    return hardened ? undefined : step;
  }
}

/** The functions along a search's path: their linearizations, plus the curvature that the last refused trial showed. */
class PathModel {
  /** The step of that trial. */
  fittedAt = Infinity;
  private objectiveError = 0;
  private readonly rowError: Float64Array;
  private move?: Float64Array;

  constructor(private readonly iterate: Iterate) {
    this.rowError = newVector(iterate.y.length);
  }

  forget(): void {
    this.fittedAt = Infinity;
  }

  /** Takes the evaluated trial point. */
  fit(step: number): void {
    const { iterate } = this;
    const move = this.moveToTrial();
    curvatureError(iterate, move, 1, this.rowError);
    this.objectiveError = iterate.trial.objective - iterate.objective - dot(iterate.gradient, move);
    this.fittedAt = step;
  }

  /** Gives the trial point the model's values. */
  predict(step: number): void {
    const { iterate } = this;
    const { trial } = iterate;
    const move = this.moveToTrial();
    iterate.multiplyJacobian(move, trial.residual);
    addScaled(trial.residual, 1, iterate.residual);
    trial.objective = iterate.objective + dot(iterate.gradient, move);
    if (this.fittedAt === Infinity) return;
    const share = (step / this.fittedAt) ** 2;
    addScaled(trial.residual, share, this.rowError);
    trial.objective += share * this.objectiveError;
  }

  private moveToTrial(): Float64Array {
    const { v, trial } = this.iterate;
    combine((this.move ??= newVector(v.length)), trial.v, -1, v);
    return this.move;
  }
}
