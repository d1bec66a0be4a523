import type { LinearAlgebra } from '../../linalg/operator.js';
import { hasObjective } from '../../problem/classify.js';
import type { Problem } from '../../problem/problem.js';
import { LEAST_STEP, NewtonStep } from './trials/newton-step.js';
import { Site } from './trials/site.js';
import { ACCEPTABLE, type Candidate, type CheckedProblem } from './checked-problem.js';

/** Up to this many variables and rows, the Newton step is always computed. */
const SMALL = 2000;
/** On a larger problem it is when its factorization follows at least this many. */
const MANY_ITERATIONS = 30;
/** A step that gains nothing worth having still adds digits, as long as each is this much shorter than the last. */
const CONTRACTION = 0.1;
/** A method that is asked to go on this often, without halving the step or lowering the objective, needs new scaling. */
const PATIENCE = 3;

export function isLarge({ jacobianPattern: { rows, columns } }: Problem): boolean {
  return rows + columns > SMALL;
}

/** The Newton step from a run's answer gains nothing worth having. `site` has what was evaluated to learn that. */
export interface Settled {
  readonly site?: Site;
  readonly step?: NewtonStep;
}

/** Asks the Newton step whether a run whose errors meet the tolerance may end. */
export class Settling {
  private last?: { candidate: Candidate; reach: number; cost: number };
  private idle = 0;
  private hasWaited = false;

  constructor(
    private readonly checked: CheckedProblem,
    private readonly linearSolver: LinearAlgebra['kind'],
    private readonly withSolvers: <T>(check: (linear: LinearAlgebra) => Promise<T>) => Promise<T>,
  ) {}

  /** `moving`: the method should go on. `stuck`: there is more to gain, but the method does not get it. */
  async of(candidate: Candidate, iterations: number): Promise<Settled | 'moving' | 'stuck'> {
    const { checked, last } = this;
    const { tolerance, presolved } = checked.definition;
    if (candidate === last?.candidate) return 'stuck';
    const isCheap = !isLarge(presolved.problem) || (this.linearSolver === 'direct' && iterations >= MANY_ITERATIONS);
    const { finest, gain, objective } = candidate.measure;
    const isInDoubt = finest > ACCEPTABLE * tolerance || gain > Math.sqrt(tolerance) * Math.abs(objective);
    if (!hasObjective(presolved.problem)) return this.ofConstraintsAlone(candidate);
    if (!(isCheap || isInDoubt)) return {};
    const site = new Site(checked, candidate);
    const step = await this.withSolvers((linear) => NewtonStep.at(site, linear));
    const reach = step?.reach ?? 0;
    if (!step || reach <= LEAST_STEP * tolerance) return { site, step };
    const cost = checked.cost(candidate);
    this.last = { candidate, reach, cost };
    const descent = step.descend(await site.trial());
    if (!descent) {
      const contracts = reach < CONTRACTION * (last?.reach ?? CONTRACTION);
      // An interior method may need one iteration to see that its barrier problem is solved, and one to go on.
      const mayLag = !contracts && reach > Math.sqrt(tolerance) && reach < CONTRACTION && !this.hasWaited;
      this.hasWaited ||= mayLag;
      return !isLarge(presolved.problem) && (contracts || mayLag) ? 'moving' : { site, step };
    }
    const isGaining = !last || reach < last.reach / 2 || last.cost - cost > descent.fall / 2;
    this.idle = isGaining ? 0 : this.idle + 1;
    return this.idle < PATIENCE ? 'moving' : 'stuck';
  }

  /** Without an objective there is no Newton step to add digits, so a small run goes on while its violation contracts. */
  private ofConstraintsAlone(candidate: Candidate): Settled | 'moving' {
    const { tolerance, presolved } = this.checked.definition;
    const reach = candidate.measure.violation;
    const contracts = reach > CONTRACTION * tolerance && reach < CONTRACTION * (this.last?.reach ?? Infinity);
    if (!contracts || isLarge(presolved.problem)) return {};
    this.last = { candidate, reach, cost: 0 };
    return 'moving';
  }
}

/**
 * The answer with its last, short Newton step taken, if that lowers its errors. It takes out what the barrier and the
 * widening of the inequalities leave.
 */
export function sharpened(checked: CheckedProblem, answer: Candidate, { step }: Settled): Candidate {
  const { mayProbe, tolerance } = checked.definition;
  if (!step || !mayProbe || !(step.relativeSize <= Math.sqrt(tolerance))) return answer;
  const next = checked.examine(step.target);
  return next.measure.error < answer.measure.error && next.measure.finest <= answer.measure.finest ? next : answer;
}
