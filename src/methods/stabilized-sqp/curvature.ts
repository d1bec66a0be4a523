import type { GillRobinsonSearch } from '../../globalization/searches/gill-robinson.js';
import type { GillRobinsonMerit } from '../../globalization/merits/gill-robinson.js';
import { addScaled, fillRandom, norm2, scale } from '../../linalg/vector.js';
import type { Face } from '../../steps/box/face.js';

/** Curvature above minus this counts as none. */
const FLAT = 1e-8;
const SHIFT_GROWTH = 4;
const FIRST_SHIFT = 1e-4;
const GREATEST_SHIFT = 1e30;
/** One short step cuts the reach of the direction to no less than this share. */
const LEAST_SHARE = 1e-2;
const INVERSE_ITERATIONS = 8;
/** The iteration ends when the Rayleigh quotient is negative and falls by less than this share. */
const SETTLED = 0.01;
/** CG must go far enough to notice an eigenvector, whose part of a random vector is about 1 / sqrt(size). */
const PROBE_FORCING = 0.05;

/** A direction of negative curvature of H + A'A / regularization on a face, by inverse iteration. */
export class NegativeCurvature {
  /** xi: minus the curvature along the unit vector u, or 0 when there is none. */
  size = 0;
  /** The length last added, and the most that the next may be. */
  private length = 0;
  private reach = 1;
  private readonly u: Float64Array;
  /** -A u / regularization, the best change of y to go with u. */
  private readonly dy: Float64Array;
  private readonly force: Float64Array;
  private readonly noResidual: Float64Array;

  constructor(
    private readonly merit: GillRobinsonMerit,
    private readonly face: Face,
  ) {
    const { size, rows } = face.iterate.form;
    this.u = new Float64Array(size);
    this.force = new Float64Array(size);
    this.dy = new Float64Array(rows);
    this.noResidual = new Float64Array(rows);
  }

  /** Algorithm 1, on the face that is held. */
  async find(): Promise<void> {
    const { face } = this;
    const guess = this.size > 0 ? this.size / 2 : FIRST_SHIFT;
    this.size = 0;
    face.rowPenalty.fill(this.merit.penalty);
    face.forcing = PROBE_FORCING / Math.sqrt(this.u.length);
    fillRandom(this.u);
    if ((await face.load(FLAT)) && (face.kind === 'direct' || (await this.invert()))) return;
    for (let shift = guess; shift <= GREATEST_SHIFT; shift *= SHIFT_GROWTH)
      if ((await face.load(shift)) && (await this.converge())) return;
  }

  /** Algorithm 3: adds the direction to the path's, downhill and as far as the bounds allow. False if not at all. */
  addTo(path: GillRobinsonSearch): boolean {
    if (this.size === 0) return false;
    const { u, dy } = this;
    const { v, x, form } = this.face.iterate;
    const sign = this.merit.slope(u, dy) > 0 ? -1 : 1;
    const own = norm2(path.dv.subarray(0, x.length));
    let length = Math.min(this.reach, Math.max(this.size, own));
    for (let j = 0; j < v.length; j++) {
      const change = sign * u[j];
      if (change !== 0)
        length = Math.min(length, ((change < 0 ? form.lower : form.upper)[j] - v[j] - path.dv[j]) / change);
    }
    if (!(length > 0)) return false;
    this.length = length;
    addScaled(path.dv, sign * length, u);
    addScaled(path.dy, sign * length, dy);
    return true;
  }

  /** Learns from the step that the search took with the direction added. */
  afterStep(step: number): void {
    this.reach = step === 1 ? Math.max(this.reach, 2 * this.length) : Math.max(step, LEAST_SHARE) * this.length;
  }

  /** False when the shift proves too small. */
  private async converge(): Promise<boolean> {
    fillRandom(this.u);
    let curvature = Infinity;
    for (let count = 0; count < INVERSE_ITERATIONS; count++) {
      if (!(await this.invert())) return false;
      const before = curvature;
      curvature = this.merit.curvature(this.u, this.dy);
      if (curvature < 0 && before - curvature <= -SETTLED * curvature) break;
    }
    this.size = curvature < -FLAT ? -curvature : 0;
    return true;
  }

  private async invert(): Promise<boolean> {
    const { u, dy, force } = this;
    const { variables } = this.face.iterate.form;
    for (let j = 0; j < u.length; j++) force[j] = -this.face.metric[j] * u[j];
    if (!(await this.face.solve(force, this.noResidual, u, dy))) return false;
    const length = norm2(u.subarray(0, variables)) || 1;
    scale(u, 1 / length);
    scale(dy, 1 / length);
    return true;
  }
}
