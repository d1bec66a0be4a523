// The status of an answer, and its words.
import type { Corner } from '../problem/nonsmooth.js';
import type { Analysis } from './analysis.js';
import type { Obstacle } from './directional.js';
import type { Freedom } from './face-system.js';
import type { Sensitivity, SensitivityStatus } from './types.js';

const NAMED = 5;

type Judgement = Pick<Sensitivity, 'status' | 'message'>;

const OBSTACLES: Record<Obstacle, string> = {
  infeasible: 'The active constraints contradict each other after this change, so there is no solution nearby.',
  jumps: 'The objective is flat along the active constraints and this change tilts it, so the solution jumps.',
  'curves-down':
    'The Lagrangian has negative curvature along the active constraints, so the solution is not a strict minimum.',
  undetermined: 'The solution is not unique, and this function of it differs from one solution to the next.',
  unresolved: 'The constraints that stay active after this change could not be found.',
};

export function withoutDerivative(obstacle: Obstacle): Judgement {
  return { status: 'none', message: `There is no derivative. ${OBSTACLES[obstacle]}` };
}

export interface Doubts extends Freedom {
  readonly isInexact?: boolean;
  /** Set when the two sides differ: the limits without a price that are to blame, which are none for a kink. */
  readonly turning?: readonly number[];
  /** The kinks whose sides matter to the answer. */
  readonly corners: readonly Corner[];
  /** What the answer is, where they differ. */
  readonly side: string;
}

/** The gravest doubt gives the status, and the message has them all. */
export function judge(analysis: Analysis, { isInexact, flat, dependent, turning, corners, side }: Doubts): Judgement {
  const { subject, stance, active } = analysis;
  const isUsers = (k: number) => usersPosition(analysis, k) >= 0;
  const names = (limits: readonly number[]) => {
    const all = limits.map((k) => (k < stance.columns ? `the bound of ${stance.nameOf(k)}` : stance.nameOf(k)));
    return listed([...new Set(all)]);
  };
  const doubts: [SensitivityStatus, string][] = [];
  if (!active.isConfirmed)
    doubts.push(['approximate', "Newton's method did not confirm the active set, as at a minimum without curvature."]);
  if (isInexact) doubts.push(['approximate', 'The linear solver did not reach its tolerance.']);
  if (subject.problem.derivativeError) doubts.push(['approximate', 'The first derivatives are finite differences.']);
  const crossed = corners.filter(({ isOnItsBranch }) => !isOnItsBranch);
  if (crossed.length > 0)
    doubts.push([
      'approximate',
      `${crossed[0].describe()} is on its kink, and the answer may be that of the wrong branch.`,
    ]);
  if (flat.some(isUsers)) {
    const variables = listed(flat.filter(isUsers).map((j) => stance.nameOf(j)));
    doubts.push(['not-unique', `The solution is not unique: ${variables} can move without changing the objective.`]);
  }
  if (dependent.some(isUsers)) {
    const limits = names(dependent.filter(isUsers));
    doubts.push(['not-unique', `The multipliers are not unique, since these have dependent gradients: ${limits}.`]);
  }
  if (turning || corners.length > crossed.length) {
    const cause = turning?.length
      ? `These may become active or inactive: ${names(turning)}.`
      : 'A term is on its kink.';
    doubts.push(['one-sided', `${cause} ${side}`]);
  }
  if (doubts.length === 0) return { status: 'differentiable', message: 'The solution is differentiable here.' };
  return { status: doubts[0][0], message: doubts.map(([, words]) => words).join(' ') };
}

/** Where a limit stands among the user's variables and rows, or -1 if it belongs to a kink. */
export function usersPosition({ subject, stance }: Analysis, k: number): number {
  const { rows, columns } = subject.stated.jacobianPattern;
  if (k < stance.columns) return k < columns ? k : -1;
  return k - stance.columns < rows ? columns + k - stance.columns : -1;
}

function listed(names: readonly string[]): string {
  return names.slice(0, NAMED).join(', ') + (names.length > NAMED ? ` and ${names.length - NAMED} more` : '');
}
