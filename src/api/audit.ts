/**
 * Asks of each pass's answer whether it was measured well. Where the steps of the differences do not suit that point,
 * or the units of the pass do not, they are fitted to it for another pass.
 */
import type { Result } from '../solve/result.js';
import type { Block } from './block.js';
import { GradientErrors } from './differences/accuracy.js';
import { ACCURACY } from './differences/jacobian.js';
import type { Units } from './pass-view.js';
import type { Statement } from './statement.js';

/** The tolerance with differences, unless the user names one. */
export const USUAL_TOLERANCE = 1e-7;
/** Derivatives that are less accurate than this prove nothing. */
const COARSEST = 1e-3;
/** The tolerance keeps this far above the estimated error. */
const MARGIN = 2;
/** Another pass is worth while when it can check this many times more finely. */
const GAIN = 8;

/** Units that suit a point, and the relative errors that rounding and that the differences leave in the gradient there. */
export interface Scale {
  readonly units: Units;
  readonly blur: number;
  readonly noise: number;
}

/** What a fit knows of its own problem. */
export interface Scales {
  scaleAt(x: Float64Array): Scale;
  /** Whether its model sees a way down, far beyond rounding. */
  promisesMoreAt(x: Float64Array): boolean;
}

/** How a pass measures. The tolerance is 0 while the derivatives are as good as exact. */
export interface Gauge {
  readonly tolerance: number;
  readonly units?: Units;
}

export interface Finding {
  /** Why the answer cannot be trusted as it stands. */
  readonly doubt?: string;
  /** The gauge for another pass, if one is worth while. */
  readonly next?: Gauge;
}

export class Audit {
  readonly differenced: readonly Block[];
  private readonly wanted: number;
  private hasCalibrated = false;
  private hasBalanced = false;

  constructor(
    private readonly statement: Statement,
    private readonly scales?: Scales,
  ) {
    this.differenced = [statement.objective, ...statement.constraints].filter((block) => block.differences);
    this.wanted = this.differenced.length > 0 ? (statement.options.tolerance ?? USUAL_TOLERANCE) : 0;
  }

  /** For a pass that begins at x. It asks no more than the differences have shown that they can give. */
  gaugeAt(x: Float64Array): Gauge {
    const { tolerance, units, noise } = this.finestAt(x);
    return { tolerance: Math.max(tolerance, Math.min(roundedUp(MARGIN * noise), COARSEST)), units };
  }

  private finestAt(x: Float64Array) {
    const { units, blur = 0, noise = 0 } = this.scales?.scaleAt(x) ?? {};
    return { tolerance: Math.max(this.wanted, roundedUp(blur)), units, noise };
  }

  /** `steepest` is the largest entry of the objective's gradient that the pass has seen. */
  of(result: Result, old: Gauge, steepest: number): Finding {
    const fitted = this.finestAt(result.x);
    const isLoose = fitted.tolerance > Math.max(GAIN * USUAL_TOLERANCE, this.wanted);
    if (isLoose && result.activeRows().length === 0 && this.scales?.promisesMoreAt(result.x))
      return {
        doubt: 'the fit could still improve, but rounding in the parameters is too coarse to follow its narrow valley',
      };

    const isRescaled = Boolean(old.units && fitted.units && differ(old.units, fitted.units));
    const isBlurred = result.status !== 'optimal' && fitted.tolerance > MARGIN * result.checks.tolerance;
    const gauge = isRescaled ? fitted : { ...old, tolerance: Math.max(old.tolerance, fitted.tolerance) };
    const errors = this.ofDifferences(result, gauge, fitted.tolerance, isRescaled ? 1 : steepest);
    return {
      doubt: errors.doubt ?? (isRescaled ? 'the scale of the fit keeps changing' : undefined),
      next: errors.next ?? (isRescaled || isBlurred ? gauge : undefined),
    };
  }

  private ofDifferences(result: Result, { tolerance, units }: Gauge, finest: number, steepest: number): Finding {
    const { statement, differenced, scales } = this;
    if (differenced.length === 0) return {};
    const isStalled = result.status === 'stalled';
    const mayBalance = !scales && result.status !== 'optimal' && !this.hasBalanced;
    const error = new GradientErrors(statement, result).relative(units, steepest);
    const holds = error <= tolerance;
    if (holds && tolerance <= GAIN * finest && !mayBalance) return {};

    for (const block of differenced) block.calibrate(result.x, ACCURACY.finest);
    const errors = new GradientErrors(statement, result);
    // A pass looks far around, which renews the steps. Once they have been fitted, what it had is what it can have.
    const least = Math.max(errors.relative(units, steepest), this.hasCalibrated && error <= COARSEST ? error : 0);
    this.hasCalibrated = true;
    const doubt = holds ? undefined : `finite differences are accurate to only ${error.toExponential(0)} here`;
    const next = { tolerance: Math.max(finest, Math.min(roundedUp(MARGIN * least), COARSEST)), units };

    const isTooCoarse = !scales && MARGIN * least > COARSEST;
    const aim = isTooCoarse ? finest : next.tolerance;
    const balanced = (isTooCoarse || mayBalance) && errors.unitsFor(aim / (isTooCoarse ? GAIN : MARGIN));
    if (balanced) {
      this.hasBalanced = true;
      return { doubt, next: { tolerance: aim, units: balanced } };
    }
    // A point where a solve has stalled may be merely a bad place for differences, so that gets one more try.
    const isHopeless = least > COARSEST && (!isStalled || tolerance === COARSEST);
    const isWorthWhile = holds ? tolerance > GAIN * next.tolerance : !isHopeless;
    return { doubt, next: isWorthWhile ? next : undefined };
  }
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
