// The options that change the problem itself, and so what an answer means.
import { InputError } from '../../errors.js';
import type { NlProblem, Suffix } from '../../formats/nl/types.js';
import { times } from '../../linalg/vector.js';
import { powerOfTwo } from '../../problem/magnitudes.js';
import { constraintName, variableName, type Problem } from '../../problem/problem.js';
import { scaled } from '../../problem/scaling.js';
import type { SolveOptions } from '../../solve/options.js';
import { createResult, type Result } from '../../solve/result.js';
import { solve } from '../../solve/solve.js';
import type { AmplSettings } from './keywords.js';

/** Scaled f, c and x are these factors times the file's. They are powers of two, so no digit is lost. */
export interface Scaling {
  readonly objective: number;
  readonly rows: Float64Array;
  readonly columns: Float64Array;
}

/** The problem that the client means: huge bounds are none, and a negative factor of the objective turns its sense. */
export function restate(read: NlProblem, settings: AmplSettings): { problem: NlProblem; scaling?: Scaling } {
  const { noLowerBound, noUpperBound, usesScalingSuffix } = settings;
  const opened = (lower: Float64Array, upper: Float64Array) => [
    lower.map((bound, k) => (bound <= noLowerBound && bound !== upper[k] ? -Infinity : bound)),
    upper.map((bound, k) => (bound >= noUpperBound && bound !== lower[k] ? Infinity : bound)),
  ];
  const [lower, upper] = opened(read.lower, read.upper);
  const [constraintLower, constraintUpper] = opened(read.constraintLower, read.constraintUpper);
  const suffixes = usesScalingSuffix ? read.suffixes.filter(({ name }) => name === 'scaling_factor') : [];
  const factors = (target: Suffix['target'], count: number) => {
    const all = new Float64Array(count).fill(1);
    const { values = [], indices } = suffixes.find((suffix) => suffix.target === target) ?? {};
    for (let k = 0; k < values.length; k++) {
      const index = indices?.[k] ?? k;
      if (!Number.isFinite(values[k]))
        throw new InputError(`The scaling_factor of ${target} ${index} is ${values[k]}.`);
      if (index < count) all[index] = values[k] || 1;
    }
    return all;
  };
  const objective = settings.objectiveFactor * factors('objective', 1)[0];
  const maximize = Boolean(read.maximize) !== objective < 0;
  const problem = { ...read, lower, upper, constraintLower, constraintUpper, maximize };
  if (suffixes.length === 0 && Math.abs(objective) === 1) return { problem };
  // The reformulations of kinks and complementary pairs work on the formulas, which know nothing of a scaled copy.
  if (problem.pairs?.length || problem.formulas?.(problem)) {
    const warning = 'The sizes of the scaling factors have no effect on a problem with kinks or complementary pairs.';
    return { problem: { ...problem, warnings: [...(problem.warnings ?? []), warning] } };
  }
  const size = (factor: number) => powerOfTwo(Math.abs(factor));
  const rows = factors('constraint', constraintLower.length).map(size);
  const columns = factors('variable', lower.length).map(size);
  return { problem, scaling: { objective: size(objective), rows, columns } };
}

/** As in Ipopt, the tolerance holds on the scaled problem. `maxViolation`, the reports and the result are unscaled. */
export async function solveScaled(problem: Problem, scaling: Scaling, options: SolveOptions): Promise<Result> {
  const { rows, columns } = scaling;
  const { warmStart, onIteration, maxViolation = Infinity } = options;
  const units = columns.map((factor) => 1 / factor);
  const { problem: inner, inward, outward } = scaled(problem, { objective: scaling.objective, rows, variables: units });
  const objective = problem.maximize ? -scaling.objective : scaling.objective;
  const startOf = (y: ArrayLike<number> = new Float64Array(rows.length), x: ArrayLike<number> = problem.start) =>
    inward({ x: Float64Array.from(x), y: Float64Array.from(y) });
  const warm = warmStart && startOf(warmStart.multipliers, warmStart.x);
  const result = await solve(
    {
      ...inner,
      startMultipliers: problem.startMultipliers && startOf(problem.startMultipliers).y,
      // A message gives a constraint's violation beside its name.
      constraintName: (i) => (rows[i] === 1 ? '' : `${rows[i]} * `) + constraintName(problem, i),
      variableName: (j) => variableName(problem, j),
      explainFailure: (x) => problem.explainFailure?.(times(x, units)),
    },
    {
      ...options,
      maxViolation: maxViolation * rows.reduce((least, factor) => Math.min(least, factor), Infinity),
      warmStart: warm && { x: warm.x, multipliers: warm.y },
      onIteration:
        onIteration &&
        ((report) => {
          const factor = report.phase === 'optimality' ? objective : 1;
          onIteration({ ...report, x: times(report.x, units), objective: report.objective / factor });
        }),
    },
  );
  const { x, y } = outward({ x: result.x, y: result.multipliers });
  const unscaled = {
    x,
    multipliers: y,
    objective: result.objective / objective,
    constraintValues: result.constraintValues.map((value, i) => value / rows[i]),
    boundMultipliers: result.boundMultipliers.map((price, j) => (price * columns[j]) / objective),
  };
  return createResult(problem, { ...result, ...unscaled }, result.activeRows);
}
