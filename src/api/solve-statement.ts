/**
 * Solves a problem of plain functions. Differences are audited at the answer: where their steps do not suit that
 * point, or the units of the pass do not, they are fitted to it and the solve goes on.
 */
import { clamp } from '../linalg/vector.js';
import { validate } from '../problem/validate.js';
import type { Result, Status } from '../solve/result.js';
import { warmPoint } from '../solve/warm-start.js';
import { GradientErrors } from './differences/accuracy.js';
import { ACCURACY } from './differences/jacobian.js';
import { assemble } from './assemble.js';
import { finish } from './finish.js';
import type { Units } from './pass-view.js';
import { DESCENT, Passes, type Iterate } from './passes.js';
import type { Statement } from './statement.js';

/** The tolerance with differences, unless the user names one. */
const USUAL_TOLERANCE = 1e-7;
/** Derivatives that are less accurate than this prove nothing. */
const COARSEST = 1e-3;
/** The tolerance keeps this far above the estimated error. */
const MARGIN = 2;
/** Another pass is worth while when it can check this many times more finely. */
const GAIN = 8;
const PASSES = 8;
const AUDITED: readonly Status[] = ['optimal', 'acceptable', 'stalled'];

/** Units that suit a point, and the relative error that rounding alone leaves in the gradient there. */
export interface Scale {
  readonly units: Units;
  readonly blur: number;
}

/** What a fit knows of its own problem: its scale at a point, and a way down from there. */
interface Guide {
  readonly scaleAt?: (x: Float64Array) => Scale;
  readonly descent?: (x: Float64Array) => Iterable<Iterate>;
  /** Whether a way down is left that the rounding of the parameters bars. */
  readonly isBarredAt?: (x: Float64Array) => boolean;
}

/** How a pass measures. The tolerance is 0 while the derivatives are as good as exact. */
interface Gauge {
  readonly tolerance: number;
  readonly units?: Units;
}

interface Audit {
  /** Why the answer cannot be trusted as it stands. */
  readonly doubt?: string;
  /** The gauge for another pass, if one is worth while. */
  readonly next?: Gauge;
}

export async function solveStatement(statement: Statement, guide: Guide = {}): Promise<Result> {
  const { scaleAt, descent, isBarredAt } = guide;
  const { space, options } = statement;
  const problem = assemble(statement);
  validate(problem);
  const passes = new Passes(problem, options);
  const differenced = [statement.objective, ...statement.constraints].filter((block) => block.differences);
  const wanted = differenced.length > 0 ? (options.tolerance ?? USUAL_TOLERANCE) : 0;
  const gaugeAt = (x: Float64Array): Gauge => {
    const { units, blur = 0 } = scaleAt?.(x) ?? {};
    return { tolerance: Math.max(wanted, roundedUp(blur)), units };
  };
  let hasBalanced = false;

  const audit = (result: Result, old: Gauge): Audit => {
    const fitted = gaugeAt(result.x);
    const isRescaled = Boolean(old.units && fitted.units && differ(old.units, fitted.units));
    const tolerance = Math.max(old.tolerance, fitted.tolerance);
    const units = isRescaled ? fitted.units : old.units;
    const isBarred =
      fitted.tolerance > GAIN * USUAL_TOLERANCE &&
      fitted.tolerance > wanted &&
      result.activeRows().length === 0 &&
      isBarredAt?.(result.x);
    if (isBarred)
      return { doubt: 'the parameters are rounded too coarsely to follow the valley that leads on from it' };
    const unsettled = isRescaled ? 'the scale of the fit keeps changing' : undefined;
    const isStalled = result.status === 'stalled';
    const isBlurred = result.status !== 'optimal' && fitted.tolerance > MARGIN * result.checks.tolerance;
    const settled = { doubt: unsettled, next: isRescaled || isBlurred ? fitted : undefined };
    if (differenced.length === 0) return settled;

    const steepest = isRescaled ? 1 : passes.steepest;
    const error = new GradientErrors(statement, result).relative(units, steepest);
    const holds = error <= tolerance;
    const mayBalance = !scaleAt && isStalled && !hasBalanced;
    if (holds && tolerance <= GAIN * fitted.tolerance && !mayBalance) return settled;
    for (const block of differenced) block.calibrate(result.x, ACCURACY.finest);
    const errors = new GradientErrors(statement, result);
    const least = errors.relative(units, steepest);
    const doubt = holds ? unsettled : doubtOf(error);
    const next = { tolerance: Math.max(fitted.tolerance, Math.min(roundedUp(MARGIN * least), COARSEST)), units };

    const isTooCoarse = !scaleAt && MARGIN * least > COARSEST;
    const aim = isTooCoarse ? wanted : next.tolerance;
    const balanced = (isTooCoarse || mayBalance) && errors.unitsFor(aim / (isTooCoarse ? GAIN : MARGIN));
    if (balanced) {
      hasBalanced = true;
      return { doubt, next: { tolerance: aim, units: balanced } };
    }
    // A point where a solve has stalled may be merely a bad place for differences, so that gets one more try.
    const isHopeless = least > COARSEST && (!isStalled || tolerance === COARSEST);
    const isWorthWhile = holds ? tolerance > GAIN * next.tolerance : !isHopeless;
    return { doubt, next: isRescaled || isBlurred || isWorthWhile ? next : undefined };
  };

  const first = options.warmStart
    ? warmPoint(problem, options.warmStart).x.map((value, j) => clamp(value, space.lower[j], space.upper[j]))
    : space.first;
  const descend = async (x: Float64Array) => descent && passes.descend(descent(x));
  let gauge = gaugeAt((await descend(first)) ?? first);
  for (let pass = 1; ; pass++) {
    const result = await passes.run(gauge.tolerance || undefined, gauge.units);
    const isAudited = AUDITED.includes(result.status);
    // Another method may have left a saddle or a constraint behind, and then stopped in a valley.
    const mayDescend = isAudited && pass < PASSES && result.method !== DESCENT.method;
    const lower = mayDescend && result.activeRows().length === 0 && (await descend(result.x));
    if (lower) {
      gauge = gaugeAt(lower);
      continue;
    }
    const { doubt, next } = isAudited ? audit(result, gauge) : ({} as Audit);
    if (!next || pass === PASSES) return finish(statement, result, doubt, passes);
    const changes = [
      ...(differenced.length > 0 ? ['steps of the differences'] : []),
      ...(next.units !== gauge.units ? ['units'] : []),
    ];
    passes.note(
      `The solve goes on with ${changes.join(' and ')} that suit the point of iteration ${result.iterations}.`,
    );
    gauge = next;
  }
}

function doubtOf(error: number): string {
  return `finite differences are good to only ${error.toExponential(0)} here`;
}

/** To one digit, so that the tolerance reads well. */
function roundedUp(value: number): number {
  const unit = 10 ** Math.floor(Math.log10(value));
  return Number((Math.ceil(value / unit) * unit).toPrecision(1)) || value;
}

/** Whether the new units would make the test of any variable's gradient much stricter or looser. */
function differ(old: Units, fitted: Units): boolean {
  const ratio = fitted.objective / old.objective;
  return old.variables.some((unit, j) => Math.abs(Math.log((ratio * fitted.variables[j]) / unit)) > Math.log(GAIN));
}
