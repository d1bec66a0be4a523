import { InputError } from '../../errors.js';
import { createCurvature, isMatrix, type HessianKind } from '../../hessian/index.js';
import { hasDenseFactors, iterationShare } from '../../linalg/krylov/precision/prices.js';
import { loadDirect, type DirectCode } from '../../linalg/load.js';
import { FactorWorkError, shortage } from '../../linalg/shortage.js';
import type { KktOperator } from '../../linalg/operator.js';
import { withValues } from '../../linalg/sparse.js';
import { loadMethod } from '../../methods/registry.js';
import type { Problem } from '../../problem/problem.js';
import type { Finding } from '../driver/finding.js';
import type { Solvers } from '../driver/linear-solvers.js';
import type { SharedState } from '../driver/shared-state.js';

/** A factor is always taken up to this many flops, and without an estimate up to this order. */
const CHEAP_FLOPS = 3e8;
const TINY_ORDER = 600;
/** The same where equalities share variables. CG then takes thousands of iterations for a step, if it finds one. */
const COUPLED_FLOPS = 1e10;
/** Beyond that it is taken up to this many flops for each entry of the operator. Rows make CG slower and less sure. */
const FLOPS_PER_ENTRY = { withoutRows: 4e3, withRows: 1.5e4 };
/** A CG iteration takes as long as this many flops of a factorization, for each entry of the operator. */
const CG_FLOPS_PER_ENTRY = 8;
/** What an entry of dense factors counts for. CG reads them once, in SIMD, while a factorization gains nothing. */
const DENSE_ENTRY = 1 / 8;
/** About how many factorizations a solve takes. */
const FACTORIZATIONS = 30;
/** No factorization of more flops than this is tried unless the user asks for it. */
const LARGEST_FLOPS = 1e12;
/** Krylov solves that may fall short in a row before a factorization is considered at any cost. */
const SHORTFALLS = 4;

/** Chooses between the direct and the Krylov solver from the fill of a factor, and notices when CG was the wrong choice. */
export class SolverChoice {
  kind: 'direct' | 'krylov' = 'direct';
  reason = '';
  private operator?: KktOperator;
  private direct?: DirectCode;
  private entries = 0;
  /** A factorization is taken to need more flops than this. */
  private ruledOut = Infinity;

  private constructor(private readonly shared: SharedState) {}

  /** `x` is a point where the problem can be evaluated. */
  static async make(
    shared: SharedState,
    problem: Problem,
    hessian: HessianKind,
    x: Float64Array,
  ): Promise<SolverChoice> {
    const choice = new SolverChoice(shared);
    const { linearSolver, backend, method } = shared.settings;
    const { rows, columns } = problem.jacobianPattern;
    const onDevice = backend === 'webgpu' || backend === 'webgl';
    if (linearSolver === 'direct' && onDevice) {
      throw new InputError(
        `The direct solver runs on the CPU. With the back end ${backend}, choose the linear solver krylov or auto.`,
      );
    }
    if (linearSolver !== 'auto') return choice.take(linearSolver, 'it was asked for');
    if (onDevice) return choice.take('krylov', `the back end ${backend} was asked for`);
    const factorizationFree = method !== 'auto' && (await loadMethod(method)).factorizationFree;
    // Each factored term of the Hessian is one more unknown of a factorization.
    const order = rows + columns + (hessian === 'exact' ? (problem.hessianPattern?.factors.rows ?? 0) : 0);
    if (!factorizationFree && order <= TINY_ORDER && (rows > 0 || isMatrix(problem, hessian)))
      return choice.take('direct', 'the problem is small');
    if (!isMatrix(problem, hessian)) return choice.take('krylov', 'only Hessian-vector products are available');

    const { matrix } = await createCurvature(problem, hessian);
    const jacobian = withValues(problem.jacobianPattern);
    problem.jacobian(x, jacobian.values);
    const rowDiagonal = problem.constraintLower.map((bound, i) => Number(bound < problem.constraintUpper[i]));
    choice.operator = { hessian: matrix, diagonal: new Float64Array(columns).fill(1), jacobian, rowDiagonal };
    const factorEntries = matrix.factors.column.length * (hasDenseFactors(choice.operator) ? DENSE_ENTRY : 1);
    choice.entries = columns + matrix.lower.column.length + factorEntries + jacobian.column.length;
    choice.direct = await loadDirect();
    await choice.direct.loadCode(choice.direct.suitsSimd(choice.operator));
    if (factorizationFree) return choice.take('krylov', `${method} needs no factorization`);
    // Under many rows much of a Krylov solve stays with the host, whatever the back end.
    const share = rows <= 1 && backend === 'auto' ? iterationShare(choice.operator) : 1;
    const perEntry = share * FLOPS_PER_ENTRY[rows > 1 ? 'withRows' : 'withoutRows'];
    const limit = Math.max(
      hasCoupledEqualities(choice.operator) ? COUPLED_FLOPS : CHEAP_FLOPS,
      choice.entries * perEntry,
    );
    // Only this first answer may rest on a glance. Should CG disappoint, a higher limit is put to an ordering.
    if (choice.direct.isClearlyDear(choice.operator, limit)) choice.ruledOut = limit;
    const flops = choice.flopsWithin(limit);
    return flops === undefined
      ? choice.take('krylov', `a factorization would take over ${limit.toExponential(0)} flops`)
      : choice.take('direct', `a factorization takes only ${flops.toExponential(0)} flops`, limit);
  }

  /** Changes to the direct solver, and says why, once that is likely to be the quicker way to the end. */
  reconsider(linear: Solvers): string | undefined {
    if (this.kind === 'direct' || !this.operator) return undefined;
    if (linear.shortfalls >= SHORTFALLS) return this.fallBack() ? 'conjugate gradients stalled' : undefined;
    const { iterations, device } = this.shared.engines.report();
    const saved = (1 - iterationShare(this.operator)) * (device?.iterations ?? 0);
    const spent = ((iterations - saved) * CG_FLOPS_PER_ENTRY * this.entries) / FACTORIZATIONS;
    // An estimate has its own cost, so it is renewed only when the stake has doubled.
    if (spent < 2 * this.ruledOut || this.flopsWithin(Math.min(spent, LARGEST_FLOPS)) === undefined) return undefined;
    this.take('direct', 'conjugate gradients were too slow');
    return 'conjugate gradients cost more than factorizations would';
  }

  /** Changes to the direct solver if it can be afforded at all. */
  fallBack(): boolean {
    if (this.kind === 'direct' || !this.operator || this.flopsWithin(LARGEST_FLOPS) === undefined) return false;
    this.take('direct', 'conjugate gradients did not converge');
    return true;
  }

  /**
   * Changes to the Krylov solver when factors prove far dearer than planned, and for good when they do not fit in
   * memory. Any other error goes on.
   */
  rescue(error: unknown): Finding {
    if (this.kind === 'krylov' || this.shared.settings.linearSolver === 'direct') throw error;
    const message = shortage(error);
    this.ruledOut = error instanceof FactorWorkError ? error.flops : LARGEST_FLOPS;
    this.take('krylov', message);
    return { kind: 'failed', message };
  }

  private flopsWithin(limit: number): number | undefined {
    if (!this.operator || (this.ruledOut < Infinity && limit <= this.ruledOut)) return undefined;
    try {
      const cost = this.direct!.estimateFactorCost(this.operator, limit, this.shared.clock);
      if (cost) return cost.flops;
    } catch (error) {
      this.shared.note(`The direct solver is ruled out: ${shortage(error)}.`);
      limit = LARGEST_FLOPS;
    }
    this.ruledOut = limit;
    return undefined;
  }

  private take(kind: 'direct' | 'krylov', reason: string, flopLimit = Infinity): this {
    this.shared.engines.flopLimit = flopLimit;
    this.kind = kind;
    this.reason = reason;
    return this;
  }
}

function hasCoupledEqualities({ jacobian: { rows, columns, rowStart, column }, rowDiagonal }: KktOperator): boolean {
  const uses = new Uint8Array(columns);
  for (let i = 0; i < rows; i++)
    for (let k = rowStart[i]; rowDiagonal[i] === 0 && k < rowStart[i + 1]; k++) if (uses[column[k]]++) return true;
  return false;
}
