import { addScaled, dot, norm2, scale } from '../../vector.js';

/** Up to this size keeping the residuals orthogonal costs little, and is always done. */
const ALWAYS = 40;
/** Up to this size it is done once a run has taken more iterations than exact arithmetic would need. */
const WHEN_NEEDED = 1200;

/** Takes the first `count` of some orthonormal vectors out of `vector`. */
export function orthogonalizeAgainst(vector: Float64Array, count: number, basis: (k: number) => Float64Array): void {
  for (let k = 0; k < count; k++) addScaled(vector, -dot(vector, basis(k)), basis(k));
}

/** Keeps CG's residuals orthogonal on the host, so that a small system ends in n steps however it is conditioned. */
export class Reorthogonalizer {
  private readonly basis: Float64Array[] = [];
  private count = 0;
  private active: boolean;

  constructor(private readonly size: number) {
    this.active = size <= ALWAYS;
  }

  clear(): void {
    this.count = 0;
  }

  /** Orthogonalizes a residual against the earlier ones and remembers it. Returns whether it was touched. */
  add(residual: Float64Array): boolean {
    if (!this.active) return false;
    orthogonalizeAgainst(residual, this.count, (k) => this.basis[k]);
    const length = norm2(residual);
    if (length > 0 && this.count < this.size) {
      scale((this.basis[this.count++] ??= new Float64Array(this.size)), 1 / length, residual);
    }
    return true;
  }

  learn(iterations: number): void {
    if (iterations > 2 * this.size && this.size <= WHEN_NEEDED) this.active = true;
  }
}
