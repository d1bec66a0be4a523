import { InputError } from '../../errors.js';
import { loadMethod } from '../../methods/registry.js';
import { withHessianFor } from '../../problem/hessian-forms.js';
import type { Formulas, Kink, Lifting, Product } from '../../problem/nonsmooth.js';
import { presolve } from '../../problem/presolve.js';
import type { Problem } from '../../problem/problem.js';
import type { SharedState } from '../driver/shared-state.js';
import type { WarmStart } from '../warm-start.js';
import { Approach, areClosed } from './approach.js';
import { Branches, nearest } from './branches.js';
import { Pairs } from './pairs.js';
import { allPrices } from './prices.js';
import { settle } from './settle.js';
import { isFinal, isSolved, metLimit, restated, Stages, type Attempt } from './stages.js';

/** A warm start begins on its own branch if its pairs are closed to this share. */
const NEARLY_CLOSED = 0.1;

export type Warm = WarmStart & { readonly x: Float64Array; readonly multipliers: Float64Array };

/** Solves a problem with variables in the place of its kinks, and with its complementary pairs. */
export class LiftedSolve {
  readonly products: readonly Product[];

  constructor(
    readonly shared: SharedState,
    readonly given: Problem,
    readonly formulas: Formulas | undefined,
  ) {
    const { feasible } = shared.settings;
    if (feasible && given.pairs?.length)
      throw new InputError('The option "feasible" cannot be kept with complementary pairs, which leave no interior.');
    this.products = (!feasible && formulas?.products) || [];
  }

  /** The points are the user's. Kinks in convex positions are always replaced, and others if they are `paired`. */
  async from(start: Float64Array, warm?: Warm, paired?: Kink[]): Promise<Attempt> {
    const lifting = await this.admitted(await this.formulas?.lifting(warm?.x ?? start, paired));
    const attempt = await this.with(lifting, start, warm);
    if (!lifting || isFinal(attempt) || attempt.result.status === 'unbounded') return attempt;
    const reached = this.own(attempt);
    if (lifting.suits(reached.x)) return attempt;
    this.shared.note('The terms with abs, min or max have changed much in size, so they are scaled again.');
    const renewed = await this.formulas!.lifting(reached.x, paired);
    return this.with(renewed, reached.x, isSolved(attempt) ? reached : undefined);
  }

  /** The user's part of an attempt's point. */
  own({ result }: Attempt): Warm {
    const { rows, columns } = this.given.jacobianPattern;
    return { x: result.x.slice(0, columns), multipliers: result.multipliers.slice(0, rows) };
  }

  /** The lifting, unless what the user asked for holds only without its rows. */
  private async admitted(lifting: Lifting | undefined): Promise<Lifting | undefined> {
    const { method, feasible, presolve: withRows } = this.shared.settings;
    const refuse = (reason: string) =>
      void this.shared.note(`The terms with abs, min or max are not reformulated, since ${reason}.`);
    if (feasible && lifting?.changesRows) return refuse('feasible mode needs the constraints as they are stated');
    const admit = method === 'auto' ? undefined : (await loadMethod(method)).admit;
    try {
      if (lifting) admit?.(presolve(lifting.problem, withRows).problem);
      return lifting;
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      return refuse(`${method} cannot take the constraints that would replace them`);
    }
  }

  private with(lifting: Lifting | undefined, start: Float64Array, given?: Warm): Promise<Attempt> {
    const { shared, products } = this;
    const base = withHessianFor(shared.settings, lifting?.problem ?? this.given);
    const problem = { ...base, start: lifting?.tight(start) ?? start };
    let warm = given;
    if (lifting) {
      shared.note('Extra variables and constraints take the place of abs, min and max.');
      const x = given && lifting.tight(given.x);
      warm = x && { ...given, x, multipliers: allPrices(problem, x, given.multipliers) };
    }
    const stages = new Stages(shared, lifting);
    if (!problem.pairs?.length && products.length === 0) return stages.exact(problem, warm);
    const pairs = new Pairs(problem, products);
    return pairs.list.length > 0
      ? this.withPairs(new Branches(pairs, stages), warm)
      : stages.exact(pairs.relaxed, warm);
  }

  private async withPairs(branches: Branches, warm?: Warm): Promise<Attempt> {
    const { pairs } = branches;
    if (warm && areClosed(pairs.gapsAt(warm.x), NEARLY_CLOSED)) {
      const multipliers = warm.multipliers.slice();
      // The rows of products have no bounds on a branch, and so no price.
      for (const { row } of this.products) multipliers[row] = 0;
      const leaf = await branches.leaf(nearest(pairs.gapsAt(warm.x)), { x: warm.x, multipliers });
      if (leaf && isSolved(leaf)) return settle(branches, leaf);
      if (leaf && (metLimit(leaf) || leaf.result.status === 'unbounded')) return leaf;
    }
    const found = await new Approach(branches).from(warm?.x ?? pairs.relaxed.start);
    if ('holds' in found && isSolved(found)) return settle(branches, found);
    const open = pairs.gapsAt(found.result.x).reduce((most, [a, b]) => Math.max(most, Math.min(a, b)), 0);
    return restated(found, { violation: Math.max(found.result.violation, open) });
  }
}
