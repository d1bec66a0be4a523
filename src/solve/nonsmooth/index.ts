// Solves a problem with kinks or complementarity conditions through smooth problems. It loads on first use.
import { InputError } from '../../errors.js';
import { loadMethod } from '../../methods/registry.js';
import { withHessianFor } from '../../problem/hessian-forms.js';
import type { Formulas, Kink, Lifting, Product } from '../../problem/nonsmooth.js';
import { presolve } from '../../problem/presolve.js';
import type { Problem } from '../../problem/problem.js';
import { validate } from '../../problem/validate.js';
import { ACCEPTABLE } from '../check/checked-problem.js';
import type { SharedState } from '../driver/shared-state.js';
import type { Result } from '../result.js';
import { warmPoint, type WarmStart } from '../warm-start.js';
import { approach } from './approach.js';
import { Branches } from './branches.js';
import { outward, reportOutward } from './outward.js';
import { Pairs } from './pairs.js';
import { allPrices } from './prices.js';
import { isFinal, isSolved, restated, Stages, type Attempt } from './stages.js';

/** How far from a kink, relative to the variables' size, an answer is on it, and a stall is put down to it. */
const DISTANCE = { on: 1e-7, near: 1e-3 };
const NAMED_KINKS = 3;
/** A warm start begins on its own branch if the smaller member of each pair is below this share of the larger, or of 1. */
const NEARLY_CLOSED = 0.1;

type Warm = WarmStart & { readonly x: Float64Array; readonly multipliers: Float64Array };

export async function solveNonsmooth(shared: SharedState, given: Problem, formulas?: Formulas): Promise<Result> {
  validate(given);
  reportOutward(shared, given);
  const { feasible } = shared.settings;
  if (feasible && given.pairs?.length)
    throw new InputError('The option "feasible" cannot be kept with complementary pairs, which leave no interior.');
  const products = (!feasible && formulas?.products) || [];
  return outward(shared, given, await new NonsmoothSolver(shared, given, formulas, products).solve(), products);
}

class NonsmoothSolver {
  constructor(
    private readonly shared: SharedState,
    private readonly given: Problem,
    private readonly formulas: Formulas | undefined,
    private readonly products: readonly Product[],
  ) {}

  /** The kinks that are not in convex positions are first left as they are, since most answers lie on none. */
  async solve(): Promise<Attempt> {
    const { shared, given } = this;
    const { warmStart } = shared.settings;
    const point = warmStart && warmPoint(given, warmStart);
    const first = await this.lifted(
      given.start,
      point && { x: point.x, multipliers: point.y, status: warmStart.status },
    );
    const { status } = first.result;
    if (!first.finding || status === 'unbounded') return first;
    const kinks = this.kinksAt(first);
    const on = kinks.filter(({ distance }) => distance <= DISTANCE.on);
    const isVerdict = status === 'optimal' || status === 'infeasible';
    if (kinks.length === 0 || (isVerdict && on.length === 0)) return first;
    if (isFinal(first) || shared.settings.feasible) return this.blamed(first);

    shared.note(`The solve goes on with a complementary pair for each kink, such as that of ${kinks[0].describe()}.`);
    const { x } = this.own(first);
    let second = status === 'optimal' ? await this.lifted(x, this.own(first), on) : undefined;
    if (
      !second ||
      (!isSolved(second) && !isFinal(second) && second.result.status !== 'unbounded' && on.length < kinks.length)
    )
      second = await this.lifted(x, undefined, kinks);
    if (second.result.status === 'optimal' || second.result.status === 'unbounded') return second;
    if (isFinal(second) && second.finding && !this.isFeasible(first)) return second;
    if (this.isFeasible(second) && (isSolved(second) || !this.isFeasible(first) || this.isLower(second, first)))
      return this.blamed(second);
    if (isFinal(second) && second.finding)
      return restated(first, { status: second.result.status, message: second.result.message });
    const message = 'The point is stationary along one side of a kink, and the other side could not be ruled out.';
    return this.blamed(status === 'optimal' ? restated(first, { status: 'acceptable', message }) : first);
  }

  private async lifted(start: Float64Array, warm?: Warm, paired?: Kink[]): Promise<Attempt> {
    const lifting = await this.admitted(await this.formulas?.lifting(warm?.x ?? start, paired));
    const attempt = await this.smoothed(lifting, start, warm);
    if (!lifting || !attempt.finding || isFinal(attempt) || attempt.result.status === 'unbounded') return attempt;
    const reached = this.own(attempt);
    if (lifting.suits(reached.x)) return attempt;
    this.shared.note('The kinked terms have changed much in size, so the solve goes on with new units for them.');
    return this.smoothed(
      await this.formulas!.lifting(reached.x, paired),
      reached.x,
      isSolved(attempt) ? reached : undefined,
    );
  }

  /** The lifting, unless what the user asked for holds only without its rows. */
  private async admitted(lifting: Lifting | undefined): Promise<Lifting | undefined> {
    const { method, feasible, presolve: withRows } = this.shared.settings;
    if (feasible && lifting?.changesRows) {
      this.shared.note('The kinks stay as they are, since feasible mode needs the constraints as they are stated.');
      return undefined;
    }
    try {
      if (lifting && method !== 'auto') (await loadMethod(method)).admit?.(presolve(lifting.problem, withRows).problem);
      return lifting;
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      this.shared.note(
        `The kinks stay as they are, since ${method} cannot take the constraints that would replace them.`,
      );
      return undefined;
    }
  }

  private async smoothed(lifting: Lifting | undefined, start: Float64Array, given?: Warm): Promise<Attempt> {
    const { shared, products } = this;
    const base = withHessianFor(shared.settings, lifting?.problem ?? this.given);
    const problem = { ...base, start: lifting?.tight(start) ?? start };
    let warm = given;
    if (lifting) {
      shared.note('Variables and constraints take the place of abs, min and max.');
      const x = given && lifting.tight(given.x);
      warm = x && { ...given, x, multipliers: allPrices(problem, x, given.multipliers) };
    }
    const stages = new Stages(shared, lifting);
    if (!problem.pairs?.length && products.length === 0) return stages.exact(problem, warm);

    const pairs = new Pairs(problem, products);
    if (pairs.list.length === 0) return stages.exact(pairs.relaxed, warm);
    const branches = new Branches(pairs, stages);
    const gaps = warm && pairs.gapsAt(warm.x);
    if (gaps?.every(([a, b]) => Math.min(a, b) <= NEARLY_CLOSED * Math.max(a, b, 1))) {
      const leaf = await branches.leaf(branches.nearest(gaps), { ...warm!, multipliers: withoutRows(warm!, products) });
      if (leaf && (isFinal(leaf) || leaf.result.status === 'unbounded')) return leaf;
      if (leaf && isSolved(leaf)) return branches.settle(leaf);
    }
    const found = await approach(branches, warm?.x ?? problem.start);
    if ('holds' in found) return isSolved(found) ? branches.settle(found) : found;
    const open = pairs.gapsAt(found.result.x).reduce((most, [a, b]) => Math.max(most, Math.min(a, b)), 0);
    return restated(found, { violation: Math.max(found.result.violation, open) });
  }

  private own({ result }: Attempt): Warm {
    const { rows, columns } = this.given.jacobianPattern;
    return { x: result.x.slice(0, columns), multipliers: result.multipliers.slice(0, rows) };
  }

  private kinksAt(attempt: Attempt): Kink[] {
    return this.formulas?.kinks(this.own(attempt).x) ?? [];
  }

  private isFeasible({ result }: Attempt): boolean {
    return result.violation <= ACCEPTABLE * result.checks.tolerance;
  }

  private isLower(a: Attempt, b: Attempt): boolean {
    const [first, second] = [a, b].map((attempt) => this.given.objective(this.own(attempt).x));
    return this.given.maximize ? first > second : first < second;
  }

  /** With the terms named that sit on their kinks. */
  private blamed(attempt: Attempt): Attempt {
    const near = this.kinksAt(attempt).filter(({ distance }) => distance <= DISTANCE.near);
    if (near.length === 0 || attempt.result.status === 'aborted') return attempt;
    const names = near.slice(0, NAMED_KINKS).map((kink) => kink.describe());
    const more = near.length > NAMED_KINKS ? ` and ${near.length - NAMED_KINKS} more` : '';
    const subject = near.length > 1 ? 'These terms sit on their kinks' : 'This term sits on its kink';
    return restated(attempt, { message: `${attempt.result.message} ${subject}: ${names.join('; ')}${more}.` });
  }
}

/** The rows of products have no bounds on a branch, and so no price. */
function withoutRows({ multipliers }: Warm, products: readonly Product[]): Float64Array {
  const prices = multipliers.slice();
  for (const { row } of products) prices[row] = 0;
  return prices;
}
