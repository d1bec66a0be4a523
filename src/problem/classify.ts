import { allAre, areEqual } from '../linalg/vector.js';
import type { Problem } from './problem.js';

export type ProblemClass = 'unconstrained' | 'equations' | 'linear' | 'quadratic' | 'general';

export function hasLinearRowsOnly({ constraintLower, linearRows }: Problem): boolean {
  return constraintLower.length === 0 || (linearRows !== undefined && !linearRows.includes(0));
}

/** Whether one finite Jacobian serves every point. Differences do not, since their error depends on the point. */
export function hasConstantJacobian(problem: Problem): boolean {
  return hasLinearRowsOnly(problem) && !problem.derivativeError;
}

/** The narrowest class that the problem is known to be in. */
export function classify(problem: Problem): ProblemClass {
  const { lower, upper, constraintLower, constraintUpper, objectiveDegree } = problem;
  const free = allAre(lower, -Infinity) && allAre(upper, Infinity);
  if (free && constraintLower.length === 0) return 'unconstrained';
  if (free && objectiveDegree === 'constant' && areEqual(constraintLower, constraintUpper)) return 'equations';
  if (!hasLinearRowsOnly(problem)) return 'general';
  if (objectiveDegree === 'constant' || objectiveDegree === 'linear') return 'linear';
  return objectiveDegree === 'quadratic' ? 'quadratic' : 'general';
}

/** Whether there is anything to minimize. */
export function hasObjective({ lower, objectiveDegree }: Problem): boolean {
  return lower.length > 0 && objectiveDegree !== 'constant';
}

/** Whether its second derivatives may leave open what a stationary point is. */
export function mayHaveInflections(problem: Problem): boolean {
  return !hasLinearRowsOnly(problem) || !['constant', 'linear', 'quadratic'].includes(problem.objectiveDegree ?? '');
}
