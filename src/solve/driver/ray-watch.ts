import type { LinearAlgebra } from '../../linalg/operator.js';
import { normInf } from '../../linalg/vector.js';
import { classify } from '../../problem/classify.js';
import type { Candidate, CheckedProblem } from '../check/checked-problem.js';
import { loadEvidence } from './load-evidence.js';

/** A ray is looked for when the iterates are FIRST times as large as the start, and again at each further NEXT times. */
const FIRST = 1e6;
const NEXT = 100;

/**
 * Looks for a ray while a linear or quadratic program's iterates run out. Far out, rounding spoils the steps, and the
 * iterates may never come far enough to count as diverged.
 */
export class RayWatch {
  private threshold: number;

  static for(checked: CheckedProblem, first: Candidate, withSolvers: RayWatch['withSolvers']): RayWatch | undefined {
    const { presolved, restoration } = checked.definition;
    const isProgram = ['linear', 'quadratic'].includes(classify(presolved.problem));
    return isProgram && !restoration ? new RayWatch(checked, first, withSolvers) : undefined;
  }

  private constructor(
    private readonly checked: CheckedProblem,
    private readonly first: Candidate,
    private readonly withSolvers: <T>(check: (linear: LinearAlgebra) => Promise<T>) => Promise<T>,
  ) {
    this.threshold = FIRST * Math.max(1, normInf(first.point.x));
  }

  async findsOne(last: Candidate): Promise<boolean> {
    const { checked, first } = this;
    const size = normInf(last.point.x);
    const isNearlyFeasible = last.measure.violation * FIRST <= size;
    if (!(size > this.threshold && isNearlyFeasible && checked.cost(last) < checked.cost(first))) return false;
    this.threshold = NEXT * size;
    const { pursue } = await loadEvidence();
    return (await this.withSolvers((linear) => pursue(checked, checked.definition.start, last.point, linear)))
      .isUnbounded;
  }
}
