import { indicesWhere } from '../linalg/select.js';
import { crossoverIterations, metWorkingSet } from '../methods/slqp/crossover.js';
import { slqp } from '../methods/slqp/index.js';
import { Slqp } from '../methods/slqp/state.js';
import { presolve } from '../problem/presolve.js';
import type { WorkingSet } from '../steps/working-set.js';
import type { Finding } from './attempt.js';
import { Interrupt } from './clock.js';
import { Solvers } from './engines.js';
import { fullCheck } from './full-check.js';
import { prepare } from './prepare.js';
import type { CrossoverReport } from './result.js';
import { reportStep, type Stage } from './run.js';
import type { Session } from './session.js';
import { Task, type Candidate } from './task.js';

const MAX_ITERATIONS = 50;
/** The objective may worsen by this many tolerances: without multipliers at a cusp, a tiny violation buys that much. */
const COST_ALLOWANCE = 1e4;

type Solved = Extract<Finding, { kind: 'solved' }>;
type ActiveSet = Pick<CrossoverReport, 'constraints' | 'bounds'>;
/** A solution on its active set, or why there is none, as a clause. */
type Outcome = { finding: Solved; set: ActiveSet } | string;

/** Moves a solution onto an independent active set. Whatever goes wrong, the solution itself is kept. */
export async function crossOver(
  session: Session,
  task: Task,
  solved: Solved,
): Promise<{ finding: Solved; report: CrossoverReport }> {
  const before = session.iterations;
  const stage = session.stage!;
  const linear = new Solvers(stage.linearSolver, session.engines);
  let outcome: Outcome;
  session.note(`Crossover starts after iteration ${before}.`);
  try {
    outcome = await search(session, task, stage, linear, solved);
  } catch (error) {
    if (!(error instanceof Interrupt)) throw error;
    outcome = error.status === 'aborted' ? 'it was aborted' : `it reached the ${error.status.replace('-', ' ')}`;
  } finally {
    linear.dispose();
  }
  const iterations = session.iterations - before;
  if (typeof outcome !== 'string') {
    const message = 'Crossover found the active set.';
    return { finding: outcome.finding, report: { succeeded: true, message, iterations, ...outcome.set } };
  }
  const message = `Crossover failed, so this is the solution of ${stage.method}: ${outcome}.`;
  return { finding: solved, report: { succeeded: false, message, iterations, constraints: [], bounds: [] } };
}

async function search(session: Session, task: Task, stage: Stage, linear: Solvers, solved: Solved): Promise<Outcome> {
  const { problem, tolerance } = task.definition;
  const { point, measure } = solved.at;
  // The set is made of the user's own rows, so presolve must not merge them or turn them into bounds.
  const stated = new Task({ ...task.definition, presolved: presolve(problem, false) });
  const prepared = await prepare(stated, slqp, stage, session.settings, { point });
  if (!prepared) return 'the functions could not be evaluated';
  const { iterate } = prepared;
  const state = await Slqp.create({ iterate, linear, pacer: session.clock, settings: stage.settings, tolerance });
  const steps = crossoverIterations(state);
  for (let count = 0; count < MAX_ITERATIONS; count++) {
    if (session.iterations >= session.settings.maxIterations) throw new Interrupt('iteration-limit');
    await session.clock.pause();
    const step = await steps.next();
    if (step.done) return step.value.message;
    session.iterations++;
    const met = metWorkingSet(state);
    const y = iterate.y.map((value, i) => (met && !met.rows[i] ? 0 : value));
    const at = task.examine(prepared.outward(y, false));
    const set = met && at.measure.error <= tolerance ? activeSetAt(task, at, met) : undefined;
    reportStep(session, task, stage, at, step.value);
    if (!set) continue;
    if (task.cost(at) > task.cost(solved.at) + COST_ALLOWANCE * tolerance * measure.objectiveScale) continue;
    const found = await fullCheck(task, at, linear);
    if (found?.kind !== 'passed') return 'the point that it reached is no minimum';
    return { finding: { kind: 'solved', at, curvature: found.curvature }, set };
  }
  return `no active set passed the final check in ${MAX_ITERATIONS} iterations`;
}

/**
 * The set in the user's indices, for the point just measured. Undefined when a bound outside it still carries a
 * multiplier, which the final check allows of any bound that is near.
 */
function activeSetAt(task: Task, { measure }: Candidate, met: WorkingSet): ActiveSet | undefined {
  const { problem, tolerance } = task.definition;
  const bounds: number[] = [];
  for (let j = 0, free = 0; j < problem.lower.length; j++) {
    if (problem.lower[j] === problem.upper[j] || met.variables[free++]) bounds.push(j);
    else if (Math.abs(task.certificate.reduced[j]) > tolerance * measure.gradientScale) return undefined;
  }
  return { constraints: [...indicesWhere(met.rows.length, (i) => met.rows[i] !== 0)], bounds };
}
