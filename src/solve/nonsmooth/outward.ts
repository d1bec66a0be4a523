import type { Product } from '../../problem/nonsmooth.js';
import type { Problem } from '../../problem/problem.js';
import { workDone } from '../conclude.js';
import type { SharedState } from '../driver/shared-state.js';
import { createResult, type Result, type ResultData } from '../result.js';
import { verdictOf, type Verdict } from '../verdict.js';
import type { Attempt } from './stages.js';

const ALL_BRANCHES = 'That is on one branch of the complementary pairs, and the others are infeasible too.';

/** From now on, `onIteration` hears of the user's variables and objective alone, and of each event once. */
export function reportOutward(shared: SharedState, given: Problem): void {
  const { onIteration } = shared;
  const told = new Set<string>();
  shared.onIteration &&= (report) => {
    const x = report.x.slice(0, given.lower.length);
    const objective = report.phase === 'optimality' ? given.objective(x) : report.objective;
    onIteration!({
      ...report,
      x,
      objective,
      events: report.events.filter((event) => !told.has(event) && told.add(event)),
    });
  };
}

/** The result in the user's variables and rows, with the counts of the whole solve. */
export function outward(shared: SharedState, given: Problem, attempt: Attempt, products: readonly Product[]): Result {
  const { result } = attempt;
  const { rows, columns } = given.jacobianPattern;
  const x = result.x.slice(0, columns);
  const constraintValues = result.constraintValues.slice(0, rows);
  if (attempt.finding) given.constraints(x, constraintValues);
  const { crossover, method, linearSolver, hessian } = result;
  const work = workDone(shared, given);
  const data: ResultData = {
    ...result,
    ...work,
    ...{ method, linearSolver, hessian },
    ...evidenceOf(given, attempt, constraintValues),
    x,
    objective: attempt.finding ? given.objective(x) : result.objective,
    constraintValues,
    multipliers: result.multipliers.slice(0, rows),
    boundMultipliers: result.boundMultipliers.slice(0, columns),
    ...(crossover && {
      crossover: {
        ...crossover,
        constraints: crossover.constraints.filter((i) => i < rows),
        bounds: crossover.bounds.filter((j) => j < columns),
      },
    }),
    events: [...new Set(work.events)],
  };
  priceProducts(given, products, data);
  const active = () => [...new Set([...result.activeRows(), ...products.map(({ row }) => row)])];
  return createResult(given, data, () =>
    active()
      .filter((i) => i < rows)
      .sort((a, b) => a - b),
  );
}

/** The verdicts that name rows or variables, with the user's alone. */
function evidenceOf(problem: Problem, attempt: Attempt, values: Float64Array): Verdict | undefined {
  const { finding, result, start, isOfBranch } = attempt;
  if (!finding || !('kind' in finding) || finding.kind !== result.status) return undefined;
  const own =
    finding.kind === 'infeasible'
      ? { ...finding, shares: finding.shares.subarray(0, values.length), isCertain: finding.isCertain && !isOfBranch }
      : { ...finding, far: { ...finding.far, x: finding.far.x.subarray(0, problem.lower.length) } };
  const { tolerance } = result.checks;
  const final = { problem, start: { x: start!, y: values }, tolerance, measure: finding.at.measure, values };
  const verdict = verdictOf(own, final);
  return isOfBranch ? { ...verdict, message: `${verdict.message} ${ALL_BRANCHES}` } : verdict;
}

/** A row of products gets the least price that gives the bounds of its variables prices of the right sign. */
function priceProducts({ maximize }: Problem, products: readonly Product[], data: ResultData): void {
  const { x, multipliers, boundMultipliers } = data;
  const sense = maximize ? -1 : 1;
  const factors = products.flatMap(({ row, first, second, coefficient }) => [
    { row, j: first, slope: coefficient * x[second] },
    { row, j: second, slope: coefficient * x[first] },
  ]);
  for (const { row, j, slope } of factors) {
    const price = x[j] === 0 && slope !== 0 && sense * boundMultipliers[j] < 0 ? boundMultipliers[j] / slope : 0;
    if (Math.abs(price) > Math.abs(multipliers[row])) multipliers[row] = price;
  }
  for (const { row, j, slope } of factors) boundMultipliers[j] -= multipliers[row] * slope;
}
