import type { AugmentedErrors, AugmentedNewton } from '../../steps/augmented-newton.js';

/** The condition of the condensed system grows as the penalty falls, which CG pays for and a factorization does not. */
const FIRST_FLOOR = { direct: 1e-9, krylov: 1e-4 };
export const LEAST_PENALTY = 1e-16;
/** The floor falls by this factor when the violation does not. */
const DECAY = 0.1;

/** The least penalty, or dual regularization, to use. It falls only when it is what holds the violation up. */
export class PenaltyFloor {
  value: number;
  private lastViolation = Infinity;

  constructor(private readonly state: AugmentedNewton) {
    this.value = FIRST_FLOOR[state.newton.system.kind];
  }

  /** Call when the estimate is renewed, with the errors from before that. */
  revise({ primal, perturbed }: AugmentedErrors): void {
    const { penalty, barrier } = this.state;
    const slow = primal > DECAY * Math.max(this.lastViolation, barrier);
    const toBlame = penalty <= this.value && perturbed < primal / 2;
    if (slow && toBlame) this.value = Math.max(LEAST_PENALTY, DECAY * this.value);
    this.lastViolation = primal;
  }
}
