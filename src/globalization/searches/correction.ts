/**
 * The second-order correction. A step along curved rows leaves a residual that their linearization did not predict, and a
 * merit function may refuse a good step for it (the Maratos effect). Another solve with the same matrix takes it back.
 * Each method brings that solve and its own test of a trial point.
 */
import { newVector } from '../../linalg/arena.js';
import { combine, norm2 } from '../../linalg/vector.js';
import type { Iterate } from '../../steps/iterate.js';
import { backtrack, type Backtracking } from './backtrack.js';

const CORRECTIONS = 4;
/** A path is bent when the rows' curvature makes up this share of the residual at the trial point. */
const CURVED = 0.5;
/** Relative to the move. A longer correction is not of second order. */
const LONGEST = 2;

/** Sets `out` to what the rows' curvature added to r at the trial point v + step dv, for each unit of the step. */
export function curvatureError(iterate: Iterate, dv: Float64Array, step: number, out: Float64Array): Float64Array {
  const { residual, trial } = iterate;
  iterate.multiplyJacobian(dv, out);
  for (let i = 0; i < out.length; i++) out[i] = (trial.residual[i] - residual[i]) / step - out[i];
  return out;
}

/**
 * Corrects a trial point until `correct` says that it is done, for as long as each correction leaves less than the share
 * `progress` of the `misfit` before it.
 */
export async function correctRepeatedly(misfit: () => number, correct: () => Promise<boolean>, progress = 0.99) {
  for (let made = 0, before = Infinity; made < CORRECTIONS; made++) {
    const left = misfit();
    if (!(left < progress * before) || (await correct())) return;
    before = left;
  }
}

export interface Path {
  /** Evaluates the trial point v + step dv + bent bend. False when a function is undefined there. */
  evaluate(step: number, bent: number): boolean;
  /** Moves to the trial point if it is good enough. */
  accept(step: number): boolean;
  /** Sets `bend` to a step that changes the linearized rows by minus `error`. False if it cannot. */
  solve(error: Float64Array, bend: Float64Array): Promise<boolean> | boolean;
}

/** Backtracking along a path that the correction of a refused first trial bends into a parabola. */
export class BentSearch {
  private readonly move: Float64Array;
  private readonly error: Float64Array;

  constructor(
    private readonly iterate: Iterate,
    readonly bend = newVector(iterate.y.length > 0 ? iterate.v.length : 0),
  ) {
    this.move = newVector(bend.length);
    this.error = newVector(iterate.y.length);
  }

  /** Returns the step that was taken, or 0. */
  async run({ first, least }: Backtracking, path: Path): Promise<number> {
    const isDefined = path.evaluate(first, 0);
    if (isDefined && path.accept(first)) return first;
    const bends = isDefined && (await this.findBend(path));
    return backtrack(
      { first: bends ? first : first / 2, least },
      (step) => path.evaluate(step, bends ? (step / first) ** 2 : 0) && path.accept(step),
    );
  }

  private async findBend(path: Path): Promise<boolean> {
    const { iterate, move, error, bend } = this;
    if (error.length === 0) return false;
    combine(move, iterate.trial.v, -1, iterate.v);
    if (!(norm2(curvatureError(iterate, move, 1, error)) > CURVED * norm2(iterate.trial.residual))) return false;
    return (await path.solve(error, bend)) && norm2(bend) <= LONGEST * norm2(move);
  }
}
