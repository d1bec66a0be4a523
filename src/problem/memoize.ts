import { livesInArena, newVector, settled } from '../linalg/arena.js';
import { reformulated } from '../linalg/terms.js';
import { areEqual } from '../linalg/vector.js';
import type { Problem } from './problem.js';

/** How often each of the problem's functions was called. */
export interface Evaluations {
  objective: number;
  gradient: number;
  constraints: number;
  jacobian: number;
  hessian: number;
  hessianProduct: number;
}

export function noEvaluations(): Evaluations {
  return { objective: 0, gradient: 0, constraints: 0, jacobian: 0, hessian: 0, hessianProduct: 0 };
}

/**
 * Counts calls, and remembers the values and first derivatives at the last point, so that checking an iterate costs no
 * second evaluation. The result is a plain object: a reformulation may spread it and replace what it changes.
 */
export function memoize(problem: Problem, count: Evaluations): Problem {
  const { rows, columns, column } = problem.jacobianPattern;
  const point = newVector(columns);
  const [handPoint, handDirection] = [handing(columns), handing(columns)];
  let visit = 0;
  const moveTo = (x: Float64Array): number => {
    if (areEqual(point, x)) return visit;
    point.set(x);
    return ++visit;
  };
  const remembered = (
    name: keyof Evaluations,
    size: number,
    evaluate: (x: Float64Array, out: Float64Array) => void,
  ) => {
    const values = new Float64Array(size);
    let known = -1;
    return (x: Float64Array, out: Float64Array): void => {
      if (size === 0) return;
      if (moveTo(x) !== known) {
        count[name]++;
        evaluate(handPoint(x), values);
        known = visit;
      }
      out.set(values);
    };
  };
  const objective = remembered('objective', 1, (x, out) => (out[0] = problem.objective(x)));
  const scalar = new Float64Array(1);
  const { hessian, hessianProduct } = problem;

  return {
    lower: settled(problem.lower),
    upper: settled(problem.upper),
    start: problem.start,
    constraintLower: settled(problem.constraintLower),
    constraintUpper: settled(problem.constraintUpper),
    startMultipliers: problem.startMultipliers,
    maximize: problem.maximize,
    jacobianPattern: problem.jacobianPattern,
    hessianPattern: problem.hessianPattern,
    hessianIsApproximate: problem.hessianIsApproximate,
    derivativeError: problem.derivativeError,
    objectiveDegree: problem.objectiveDegree,
    linearRows: problem.linearRows,
    variableName: problem.variableName?.bind(problem),
    constraintName: problem.constraintName?.bind(problem),
    explainFailure: problem.explainFailure?.bind(problem),
    objective: (x) => (objective(x, scalar), scalar[0]),
    gradient: remembered('gradient', columns, (x, out) => problem.gradient(x, out)),
    constraints: remembered('constraints', rows, (x, out) => problem.constraints(x, out)),
    jacobian: remembered('jacobian', column.length, (x, out) => problem.jacobian(x, out)),
    hessian:
      hessian &&
      reformulated(
        hessian,
        (inner) =>
          (x, ...values) => (count.hessian++, inner.call(problem, handPoint(x), ...values)),
        ({ rest }) => ({ rest }),
      ),
    hessianProduct:
      hessianProduct &&
      ((x, objectiveWeight, rowWeights, v, out) => {
        count.hessianProduct++;
        hessianProduct.call(problem, handPoint(x), objectiveWeight, rowWeights, handDirection(v), out);
      }),
  };
}

/** A function that gives a vector in the form in which a user may see it: out of any arena. */
function handing(length: number): (values: Float64Array) => Float64Array {
  let copy: Float64Array | undefined;
  return (values) => {
    if (!livesInArena(values)) return values;
    (copy ??= new Float64Array(length)).set(values);
    return copy;
  };
}
