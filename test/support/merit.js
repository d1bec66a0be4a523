// The Forsgren-Gill function at fixed parameters, for the two methods that minimize it.
import { ForsgrenGillMerit } from '../../src/globalization/merits/forsgren-gill.js';
import { expr } from '../../src/index.js';
import { Interior } from '../../src/steps/interior.js';
import { contextFor, record } from './methods.js';
import { modelOf } from './models.js';

/** The function at the model's start, with every side's multiplier at `z`. Other options are those of `contextFor`. */
export function meritFor(model, { penalty = 0.1, barrier = 0.1, z = 1, ...options } = {}) {
  const context = contextFor(model, options);
  const interior = new Interior(context.iterate);
  interior.z.fill(z);
  interior.damping.fill(0);
  return { context, interior, merit: new ForsgrenGillMerit(interior, penalty, barrier) };
}

/** Runs a method's inner iteration for `limit` steps. */
export async function minimize(iterations, model, options, limit) {
  const { context, interior, merit } = meritFor(model, options);
  const run = await record(() => iterations(context, merit), context, { limit });
  return { ...run, z: [...interior.z] };
}

/** min x^2 / 2 subject to x = 1, stated `copies` times. */
export function pinned(start, copies = 1) {
  return modelOf({ x: start }, (model, { x }) => {
    model.minimize(expr`${x}^2 / 2`);
    for (let copy = 0; copy < copies; copy++) model.constrain(expr`${x} == 1`);
  });
}

/** min -x^2 on [-1, 1], from the maximizer. */
export function hilltop() {
  return modelOf({ x: { lower: -1, upper: 1, start: 0 } }, (model, { x }) => model.minimize(expr`-(${x}^2)`));
}
