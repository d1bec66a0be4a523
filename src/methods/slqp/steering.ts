import type { ElasticLp } from '../../steps/lp/elastic.js';
import type { L1Model } from './l1-model.js';

export const RAISE = 10;
export const LARGEST_PENALTY = 1e20;
/** The step must win this share of the best fall in the linearized violation. */
const FEASIBILITY_SHARE = 0.1;
/** The model l must fall by this share of the penalty term's fall. */
const MODEL_SHARE = 0.5;

/**
 * Solves the loaded LP, and raises the model's penalty until its step does enough for feasibility: Byrd, Nocedal and
 * Waltz (2005), section 4.1. Returns the most by which any step in the box lowers the linearized violation.
 */
export async function steerPenalty(lp: ElasticLp, model: L1Model): Promise<number> {
  const noise = model.violationNoise;
  const solve = async (objectiveWeight: number) => {
    await lp.solve(model.penalty, objectiveWeight);
    return model.lookLinearly(lp.step).violationFall();
  };
  let fall = await solve(1);
  let bestFall = model.violation;
  const raiseUntil = async (isEnough: () => boolean) => {
    while (!isEnough() && model.penalty < LARGEST_PENALTY) {
      model.penalty *= RAISE;
      fall = await solve(1);
    }
  };

  if (!lp.isFeasible) {
    const basis = lp.simplex.save();
    bestFall = await solve(0);
    const canBeFeasible = lp.isFeasible;
    lp.simplex.restore(basis);
    fall = await solve(1);
    await raiseUntil(() => lp.isFeasible || fall + noise >= (canBeFeasible ? 1 : FEASIBILITY_SHARE) * bestFall);
  }
  await raiseUntil(() => fall <= noise || model.linearFall() >= MODEL_SHARE * model.penalty * fall);
  return bestFall;
}
