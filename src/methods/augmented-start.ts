import { AugmentedNewton } from '../steps/augmented-newton.js';
import { interiorStart } from './interior-start.js';
import type { MethodContext } from './method.js';

/** The first state of a method on a barrier-augmented Lagrangian. A cold start fits y by least squares. */
export async function augmentedStart(context: MethodContext): Promise<AugmentedNewton> {
  const { interior, barrier } = interiorStart(context);
  const state = await AugmentedNewton.create(interior, context.linear, barrier);
  if (!context.warm) await state.newton.fitMultipliers();
  state.takeEstimate();
  return state;
}
