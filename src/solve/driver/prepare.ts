import { createCurvature, type HessianKind } from '../../hessian/index.js';
import { newVector } from '../../linalg/arena.js';
import type { LinearAlgebra } from '../../linalg/operator.js';
import { clamp } from '../../linalg/vector.js';
import type { Method, MethodContext } from '../../methods/method.js';
import { elastic } from '../../problem/elastic.js';
import { compose, copyPoint, type Point } from '../../problem/reformulation.js';
import { chooseScaleFactors, scaled, unitsByCurvature, unitScaleFactors, unitsFor } from '../../problem/scaling.js';
import { SlackForm } from '../../problem/slack-form.js';
import { evaluableStart, insideByUnits, movedInside, START_MARGIN } from '../../problem/start.js';
import { Iterate } from '../../steps/iterate.js';
import { rowScale } from '../check/certificate.as.js';
import type { Settings } from '../options.js';
import { isLarge } from '../check/settling.js';
import type { CheckedProblem } from '../check/checked-problem.js';

/** An interior method's inequalities are widened by this share of the tolerance, so that each has an interior. */
const WIDENING = 0.1;
const WIDEST = 1e-9;
/** A warm start's barrier parameter, relative to its error, and the range in which it is kept. */
const WARM_BARRIER_SHARE = 1e-2;
const WARM_BARRIERS = [1e-9, 1e-3];

/** Where a run begins, as a point of the checked problem. */
export interface Start {
  readonly point: Point;
  /** Set when the point and its multipliers are close to a solution: its relative error. */
  readonly nearness?: number;
  /** The point is a warm start that was found to be of least violation, and is still not feasible. */
  readonly wasInfeasible?: boolean;
  /** Leaves the inequalities as they are stated. */
  readonly exactRows?: boolean;
  /** Set when the scaling is renewed: the distance by which each variable is known to change. */
  readonly distances?: Float64Array;
  /** Makes the rows elastic, at this price relative to the scaled objective. */
  readonly elasticPenalty?: number;
}

export interface Prepared {
  readonly iterate: Iterate;
  readonly warm: MethodContext['warm'];
  /** scaled objective / objective, without the sign. */
  readonly objectiveFactor: number;
  /**
   * The point of the checked problem that goes with the iterate, in new arrays or those of `out`; `clipped` moves it
   * inside its bounds first.
   */
  outward(multipliers: Float64Array, clipped: boolean, out?: Point): Point;
}

/** Scales the presolved problem at the start and makes a method's first iterate. Undefined when it cannot be evaluated. */
export async function prepare(
  checked: CheckedProblem,
  method: Method,
  { hessian, linearSolver }: { readonly hessian: HessianKind; readonly linearSolver: LinearAlgebra['kind'] },
  settings: Settings,
  start: Start,
): Promise<Prepared | undefined> {
  const { presolved, tolerance } = checked.definition;
  const interior = method.family === 'interior';
  const barrier =
    start.nearness === undefined
      ? undefined
      : clamp(WARM_BARRIER_SHARE * start.nearness, WARM_BARRIERS[0], WARM_BARRIERS[1]);
  const warm = barrier === undefined ? undefined : { barrier, margin: barrier };
  const { x: given, y } = presolved.inward(start.point);
  const margin = interior ? (warm?.margin ?? START_MARGIN) : 0;
  const distances = settings.scaling ? start.distances : undefined;
  const renewed = distances && unitsFor(presolved.inward({ x: distances, y: start.point.y }).x);
  const x = renewed
    ? evaluableStart(presolved.problem, insideByUnits(presolved.problem, given, margin, renewed), 0)
    : evaluableStart(presolved.problem, given, margin);
  if (!x) return undefined;

  const mayAsk = settings.scaling && hessian === 'exact' && !warm && !isLarge(presolved.problem);
  const unit = renewed ?? (mayAsk ? unitsByCurvature(presolved.problem, x) : undefined);
  const magnitudes = checked.sizesAt(x, unit);
  const natural = settings.scaling ? chooseScaleFactors(magnitudes) : unitScaleFactors(presolved.problem);
  // The objective shrinks and the price stays at 1, the size that a method's first multipliers and barrier expect.
  const factors = { ...natural, objective: natural.objective / (start.elasticPenalty ?? 1) };
  const rigid = scaled(presolved.problem, factors);
  const inner = start.elasticPenalty ? compose(rigid, elastic(rigid.problem, margin)) : rigid;
  const whole = compose(presolved, inner);
  const { constraintLower, constraintUpper } = presolved.problem;
  const widening =
    interior && !settings.feasible && !start.exactRows
      ? (i: number) => {
          const bound = Math.min(Math.abs(constraintLower[i]), Math.abs(constraintUpper[i]));
          const usual = Math.min(WIDEST, WIDENING * tolerance) * rowScale(bound, magnitudes.rows[i]);
          return factors.rows[i] * Math.min(usual, WIDENING * settings.maxViolation);
        }
      : undefined;
  const form = new SlackForm(inner.problem, widening);
  const curvature = await createCurvature(inner.problem, hessian, linearSolver === 'krylov');
  const iterate = new Iterate(form, curvature, inner.inward({ x, y }));
  let inside: Float64Array | undefined;
  return {
    iterate,
    warm,
    objectiveFactor: factors.objective,
    outward(multipliers, clipped, out) {
      const x = clipped
        ? movedInside(inner.problem, iterate.x, 0, (inside ??= newVector(iterate.x.length)))
        : iterate.x;
      return copyPoint(whole.outward({ x, y: multipliers }, true), out);
    },
  };
}
