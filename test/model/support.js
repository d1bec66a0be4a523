import { expect } from 'vitest';
import { allocateHessian, multiplyHessian } from '../../src/linalg/hessian.js';
import { addTransposed, withValues } from '../../src/linalg/sparse.js';
import { compileProblem } from '../../src/model/compile/compile.js';
import { TO_PROBLEM } from '../../src/problem/source.js';

export const problemOf = (model) => model[TO_PROBLEM]();
export const vector = (length, entry) => Float64Array.from({ length }, (_, i) => entry(i));

export function compile(graph, variables, objective, constraints = [], options = {}) {
  const [lower, upper, start] = [-Infinity, Infinity, 0].map((value) => vector(variables, () => value));
  const zeros = new Float64Array(constraints.length);
  const data = { lower, upper, start, constraintLower: zeros, constraintUpper: zeros };
  return compileProblem(graph, { objective, constraints, ...data }, options);
}

/** Every value and derivative at a point. The outputs start as NaN, to show that they are overwritten whole. */
export function evaluate(problem, point, objectiveWeight = 1, weights = problem.constraintLower.map(() => 1)) {
  const x = Float64Array.from(point);
  const gradient = vector(x.length, () => NaN);
  const constraints = vector(weights.length, () => NaN);
  const jacobian = withValues(problem.jacobianPattern);
  const hessian = problem.hessianPattern && allocateHessian(problem.hessianPattern);
  jacobian.values.fill(NaN);
  problem.gradient(x, gradient);
  problem.constraints(x, constraints);
  problem.jacobian(x, jacobian.values);
  if (hessian) {
    for (const values of [hessian.lower.values, hessian.factors.values, hessian.weights]) values.fill(NaN);
    problem.hessian(x, objectiveWeight, Float64Array.from(weights), hessian);
  }
  const times = (v) => {
    const out = new Float64Array(x.length);
    if (hessian) multiplyHessian(hessian, v, out);
    else problem.hessianProduct(x, objectiveWeight, Float64Array.from(weights), v, out);
    return out;
  };
  return { objective: problem.objective(x), gradient, constraints, jacobian, hessian, times };
}

/** Value, gradient and dense Hessian of the objective, as plain arrays without negative zeros. */
/** What `evaluate` gives, less its functions, so that two can be compared. */
export function numbersOf(problem, point) {
  return Object.fromEntries(
    Object.entries(evaluate(problem, point)).filter(([, value]) => typeof value !== 'function'),
  );
}

export function objectiveAt(problem, point) {
  const { objective, gradient, times } = evaluate(
    problem,
    point,
    1,
    problem.constraintLower.map(() => 0),
  );
  const plain = (values) => Array.from(values, (value) => value + 0);
  const hessian = point.map((_, j) => plain(times(vector(point.length, (i) => Number(i === j)))));
  return { value: objective + 0, gradient: plain(gradient), hessian };
}

export function expectClose(actual, expected, tolerance) {
  expect(actual.length).toBe(expected.length);
  const size = expected.reduce((largest, value) => Math.max(largest, Math.abs(value)), 1);
  const error = actual.reduce((largest, value, i) => Math.max(largest, Math.abs(value - expected[i])), 0);
  expect(error).toBeLessThanOrEqual(tolerance * size);
}

/** Checks the Lagrangian's gradient and Hessian along one direction against central differences. */
export function expectDerivatives(problem, x, tolerance = 1e-6) {
  const STEP = 1e-6;
  const OBJECTIVE_WEIGHT = 0.7;
  const direction = vector(x.length, (j) => Math.sin(3 * j + 1));
  const weights = problem.constraintLower.map((_, i) => Math.cos(i));
  const dot = (a, b) => a.reduce((total, value, i) => total + value * b[i], 0);
  const [before, here, after] = [-STEP, 0, STEP].map((step) => {
    const at = evaluate(
      problem,
      vector(x.length, (j) => x[j] + step * direction[j]),
      OBJECTIVE_WEIGHT,
      weights,
    );
    const gradient = at.gradient.map((value) => OBJECTIVE_WEIGHT * value);
    addTransposed(at.jacobian, 1, weights, gradient);
    return { value: OBJECTIVE_WEIGHT * at.objective + dot(weights, at.constraints), gradient, times: at.times };
  });
  const rounding = (1e-14 * Math.abs(here.value)) / STEP;
  expectClose([dot(here.gradient, direction)], [(after.value - before.value) / (2 * STEP)], tolerance + rounding);
  const change = after.gradient.map((value, j) => (value - before.gradient[j]) / (2 * STEP));
  expectClose(here.times(direction), change, tolerance);
}
