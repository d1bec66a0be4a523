import type { Result } from '../solve/result.js';
import { faultsOf } from './check/check-derivatives.js';
import type { Passes } from './passes.js';
import type { Statement } from './statement.js';

/** Adds to the last pass's result what the solver could not know. `doubt` takes away its claim to be a solution. */
export function finish(statement: Statement, result: Result, doubt: string | undefined, passes: Passes): Result {
  const { objective, constraints, isSquares, space, options } = statement;
  const blocks = [objective, ...constraints];
  const warnings = [...result.warnings];
  let { status, message, hessian } = result;
  // A wrong derivative is the usual cause of a stall.
  if (status === 'stalled' && !options.feasible) {
    const [fault] = faultsOf({ ...statement, space: { ...space, start: result.x } }, 1)?.faults ?? [];
    if (fault) warnings.push(fault.message);
  }
  if (doubt) {
    status = 'stalled';
    message = `The point cannot be checked: ${doubt}. A function may be noisy or not smooth.`;
  }
  if (blocks.some((block) => block.differences)) {
    if (status === 'optimal' || status === 'acceptable')
      message += ` With derivatives by finite differences, it is checked to ${result.checks.tolerance.toExponential()}.`;
    if (
      status === 'optimal' &&
      objective.differences &&
      passes.steepest === 0 &&
      !isSquares &&
      constraints.length === 0
    )
      warnings.push('The objective did not change over any finite-difference step. Are its values rounded?');
    // A fixed variable has no room for a difference, so its price is unknown.
    for (let j = 0; j < result.x.length; j++) if (space.lower[j] === space.upper[j]) result.boundMultipliers[j] = NaN;
  }
  const isOwn = hessian === 'exact' || hessian === 'products';
  if (isOwn && !isSquares && !blocks.some((block) => block.hessian)) hessian = 'finite-difference';
  const calls = constraints.reduce((most, block) => Math.max(most, block.calls), 0);
  const evaluations = { ...result.evaluations, objective: objective.calls, constraints: calls };
  return Object.assign(result, { status, message, warnings, hessian, evaluations, seconds: passes.seconds });
}
