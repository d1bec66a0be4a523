const VERY_GOOD_RATIO = 0.9;
const GOOD_RATIO = 0.3;
const GREATEST_RADIUS = 1e30;
const WARY = { good: 0.75, poor: 0.05, shrinking: 0.4 };

/** A step is taken when the merit falls by at least this share of the prediction. */
export const ACCEPT_RATIO = 1e-8;

/** The radius after a step of this length, whose actual decrease was `ratio` times the predicted one. */
export function nextRadius(radius: number, ratio: number, length: number): number {
  if (ratio >= VERY_GOOD_RATIO) return Math.min(GREATEST_RADIUS, Math.max(radius, 7 * length));
  if (ratio >= GOOD_RATIO) return Math.min(GREATEST_RADIUS, Math.max(radius, 2 * length));
  if (ratio >= ACCEPT_RATIO) return radius;
  return Math.min(radius, length) * (ratio > -1 ? 0.5 : 0.25);
}

/**
 * The rule for steps that are dear to try. `nextRadius` grows until a step fails; this one grows slowly once one has, and
 * shrinks after a poor step that was taken. A step that was bent never meets the promise of the straight one.
 */
export class WaryRadius {
  private hasFailed = false;

  next(radius: number, ratio: number, length: number, isBent: boolean): number {
    this.hasFailed ||= ratio < WARY.poor;
    if (ratio >= VERY_GOOD_RATIO && !this.hasFailed) return nextRadius(radius, ratio, length);
    if (ratio < WARY.poor) return Math.min(radius, length) * (ratio > -1 ? WARY.shrinking : 0.25);
    const growth = ratio >= VERY_GOOD_RATIO ? 3 : ratio >= (isBent ? GOOD_RATIO : WARY.good) ? 2 : 0;
    return Math.min(GREATEST_RADIUS, Math.max(radius, growth * length));
  }
}
