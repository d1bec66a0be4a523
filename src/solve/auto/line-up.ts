import type { MethodName } from '../../methods/registry.js';
import { hasLinearRowsOnly } from '../../problem/classify.js';
import type { Problem } from '../../problem/problem.js';
import type { MethodSetup } from '../driver/method-setup.js';
import { CurvatureWatch, RateWatch, RestorationWatch } from './watches.js';

/** A method that `auto` may call on. */
export interface Entry {
  readonly method: MethodName;
  /** These replace the user's settings where the user has left the default. */
  readonly settings?: Partial<MethodSetup['settings']>;
  readonly watch?: MethodSetup['watch'];
  /** It is only a short cut, so the next method goes on from an answer that is not optimal. */
  readonly mustFinish?: boolean;
  /** Why it comes at this place. */
  readonly reason: string;
}

export interface Traits {
  readonly linearSolver: 'direct' | 'krylov';
  /** The Hessian is a matrix, and not products alone. */
  readonly hessianIsMatrix: boolean;
  readonly feasibleMode: boolean;
  /** There is a warm start, and second derivatives that let Newton's method finish from it. */
  readonly isWarm: boolean;
}

/** Up to this many unknowns, the factorizations that changes of an active set need cost less than the iterations saved. */
const ACTIVE_SET_ORDER = 600;

const DIRECT: Entry = {
  method: 'interior-direct',
  settings: { convexify: true, filter: true },
  reason: 'a slowly decreasing barrier parameter is the most robust',
};
const BOLD: Entry = {
  method: 'interior-direct',
  settings: { ...DIRECT.settings, barrierRule: 'safeguarded-corrector' },
  watch: RestorationWatch,
  reason: 'predictor-corrector steps with a line search are usually fastest',
};
const ELASTIC: Entry = {
  method: 'interior-direct',
  settings: { ...DIRECT.settings, elastic: true },
  reason: 'with the constraints relaxed by a penalty (elastic mode), an inconsistent linearization cannot block a step',
};
const WARM: Entry = {
  method: 'stabilized-sqp',
  watch: RateWatch,
  mustFinish: true,
  reason: 'an active-set method keeps the active bounds of a warm start',
};
const REGION: Entry = { method: 'interior-cg', reason: 'its trust-region steps need only Hessian-vector products' };
const SHIFTED: Entry = {
  method: 'shifted-barrier',
  reason: 'its Newton systems stay well conditioned, and one step can reach many bounds',
};

/** The methods that `auto` tries, in order. */
export function lineUp(problem: Problem, { linearSolver, hessianIsMatrix, feasibleMode, isWarm }: Traits): Entry[] {
  const { rows, columns } = problem.jacobianPattern;
  if (feasibleMode) return hessianIsMatrix ? [DIRECT, REGION] : [REGION, DIRECT];
  if (linearSolver === 'krylov') {
    if (!hasDisjointRows(problem)) return [SHIFTED, REGION];
    const region = {
      ...REGION,
      reason: 'its steps follow negative curvature, and no two constraints share a variable, so projections are cheap',
    };
    return hasLinearRowsOnly(problem) ? [{ ...SHIFTED, watch: CurvatureWatch }, region, SHIFTED] : [region, SHIFTED];
  }
  if (!hessianIsMatrix) return [REGION, SHIFTED];
  return [
    ...(isWarm && columns + rows <= ACTIVE_SET_ORDER ? [WARM] : []),
    BOLD,
    ...(rows > 0 ? [ELASTIC] : []),
    SHIFTED,
    REGION,
    DIRECT,
  ];
}

function hasDisjointRows({ jacobianPattern: { columns, column } }: Problem): boolean {
  if (column.length > columns) return false;
  const uses = new Uint8Array(columns);
  for (let k = 0; k < column.length; k++) if (uses[column[k]]++ > 0) return false;
  return true;
}
