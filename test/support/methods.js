// Drives one method on a model as it is written, with no presolve, scaling or final check, to see inside its iterations.
import { exactCurvature } from '../../src/hessian/exact.js';
import { unpaced } from '../../src/linalg/pacer.js';
import { SlackForm } from '../../src/problem/slack-form.js';
import { TO_PROBLEM } from '../../src/problem/source.js';
import { Engines, Solvers } from '../../src/solve/driver/linear-solvers.js';
import { resolveOptions } from '../../src/solve/options.js';
import { Iterate } from '../../src/steps/iterate.js';

/** A method's context at the model's start, with the multipliers `y`. Other options are those of `solve`. */
export function contextFor(model, { y, tolerance = 1e-9, linearSolver = 'direct', ...options } = {}) {
  const problem = model[TO_PROBLEM]();
  const settings = resolveOptions({ backend: 'cpu', ...options });
  const start = { x: problem.start, y: y ? Float64Array.from(y) : new Float64Array(problem.constraintLower.length) };
  const iterate = new Iterate(new SlackForm(problem), exactCurvature(problem), start);
  const linear = new Solvers(linearSolver, new Engines(settings, unpaced));
  return { iterate, linear, pacer: unpaced, settings, tolerance, note() {} };
}

/** Runs `iterations` for at most `limit` steps, or until `until(step)`. Each step has its report and copies of v, x and y. */
export async function record(iterations, context, { limit = 100, until = () => false } = {}) {
  const steps = [];
  const running = iterations(context);
  while (steps.length < limit) {
    const { done, value } = await running.next();
    if (done) return { steps, last: steps.at(-1), ending: value };
    const { v, x, y, objective } = context.iterate;
    steps.push({ ...value, v: [...v], x: [...x], y: [...(value.multipliers ?? y)], objective });
    if (until(steps.at(-1))) break;
  }
  return { steps, last: steps.at(-1) };
}

/** For `toEqual`: numbers that match to this many decimals. */
export function near(expect, values, digits = 6) {
  return values.map((value) => expect.closeTo(value, digits));
}
