import { shortage } from '../../linalg/shortage.js';
import { indicesWhere } from '../../linalg/select.js';
import { crossoverIterations, metWorkingSet } from '../../methods/slqp/crossover.js';
import { slqp } from '../../methods/slqp/index.js';
import { Slqp } from '../../methods/slqp/state.js';
import { presolve } from '../../problem/presolve.js';
import type { WorkingSet } from '../../steps/working-set.js';
import type { Finding } from './finding.js';
import { Interrupt } from './clock.js';
import { Solvers } from './linear-solvers.js';
import { fullCheck } from '../check/full-check.js';
import { prepare } from './prepare.js';
import type { CrossoverReport } from '../result.js';
import type { MethodSetup } from './method-setup.js';
import { reportStep } from './iteration-loop.js';
import type { SharedState } from './shared-state.js';
import { CheckedProblem, type Candidate } from '../check/checked-problem.js';

const MAX_ITERATIONS = 50;
/** The objective may worsen by this many tolerances: without multipliers at a cusp, a tiny violation buys that much. */
const COST_ALLOWANCE = 1e4;

type Solved = Extract<Finding, { kind: 'solved' }>;
type ActiveSet = Pick<CrossoverReport, 'constraints' | 'bounds'>;
/** A solution on its active set, or why there is none, as a clause. */
type Outcome = { finding: Solved; set: ActiveSet } | string;

/** Moves a solution onto an independent active set. Whatever goes wrong, the solution itself is kept. */
export async function crossOver(
  shared: SharedState,
  checked: CheckedProblem,
  solved: Solved,
): Promise<{ finding: Solved; report: CrossoverReport }> {
  const before = shared.iterations;
  const setup = shared.setup!;
  const linear = new Solvers(setup.linearSolver, shared.engines);
  let outcome: Outcome;
  shared.note(`Crossover starts after iteration ${before}.`);
  try {
    outcome = await search(shared, checked, setup, linear, solved);
  } catch (error) {
    if (!(error instanceof Interrupt)) outcome = shortage(error);
    else outcome = error.status === 'aborted' ? 'it was aborted' : `it reached the ${error.status.replace('-', ' ')}`;
  } finally {
    linear.dispose();
  }
  const iterations = shared.iterations - before;
  if (typeof outcome !== 'string') {
    const message = 'Crossover found the active set.';
    return { finding: outcome.finding, report: { succeeded: true, message, iterations, ...outcome.set } };
  }
  const message = `Crossover failed, so this is the solution of ${setup.method}: ${outcome}.`;
  return { finding: solved, report: { succeeded: false, message, iterations, constraints: [], bounds: [] } };
}

async function search(
  shared: SharedState,
  checked: CheckedProblem,
  setup: MethodSetup,
  linear: Solvers,
  solved: Solved,
): Promise<Outcome> {
  const { problem, tolerance } = checked.definition;
  const { point, measure } = solved.at;
  // The set is made of the user's own rows, so presolve must not merge them or turn them into bounds.
  const stated = new CheckedProblem({ ...checked.definition, presolved: presolve(problem, false) });
  const prepared = await prepare(stated, slqp, setup, shared.settings, { point });
  if (!prepared) return 'the functions could not be evaluated';
  const { iterate } = prepared;
  const state = await Slqp.create({
    note: (event) => shared.note(event),
    iterate,
    linear,
    pacer: shared.clock,
    settings: setup.settings,
    tolerance,
  });
  const steps = crossoverIterations(state);
  for (let count = 0; count < MAX_ITERATIONS; count++) {
    if (shared.iterations >= shared.settings.maxIterations) throw new Interrupt('iteration-limit');
    await shared.clock.pause();
    const step = await steps.next();
    if (step.done) return step.value.message;
    shared.iterations++;
    const met = metWorkingSet(state);
    const y = iterate.y.map((value, i) => (met && !met.rows[i] ? 0 : value));
    const at = checked.examine(prepared.outward(y, false));
    const set = met && at.measure.error <= tolerance ? activeSetAt(checked, at, met) : undefined;
    reportStep(shared, checked, setup, at, step.value);
    if (!set) continue;
    if (checked.cost(at) > checked.cost(solved.at) + COST_ALLOWANCE * tolerance * measure.objectiveScale) continue;
    const found = await fullCheck(checked, at, linear);
    if (found?.kind !== 'passed') return 'the point that it reached is no minimum';
    return { finding: { kind: 'solved', at, curvature: found.curvature }, set };
  }
  return `no active set passed the final check in ${MAX_ITERATIONS} iterations`;
}

/**
 * The set in the user's indices, for the point just measured. Undefined when a bound outside it still carries a
 * multiplier, which the final check allows of any bound that is near.
 */
function activeSetAt(checked: CheckedProblem, { measure }: Candidate, met: WorkingSet): ActiveSet | undefined {
  const { problem, tolerance } = checked.definition;
  const bounds: number[] = [];
  for (let j = 0, free = 0; j < problem.lower.length; j++) {
    if (problem.lower[j] === problem.upper[j] || met.variables[free++]) bounds.push(j);
    else if (Math.abs(checked.certificate.reduced[j]) > tolerance * measure.gradientScale) return undefined;
  }
  return { constraints: [...indicesWhere(met.rows.length, (i) => met.rows[i] !== 0)], bounds };
}
