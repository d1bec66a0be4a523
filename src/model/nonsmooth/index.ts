// The kinks of a problem's formulas, and its complementary pairs that are written as products. It loads on first use.
import { same } from '../../linalg/select.js';
import type { Formulas } from '../../problem/nonsmooth.js';
import type { Problem } from '../../problem/problem.js';
import { compileFunctions, type ProblemData } from '../compile/compile.js';
import type { Expressions } from '../compile/rebuild.js';
import { cornersAt } from './corners.js';
import { keptKinks } from './kinks.js';
import { Lifted, type LiftedFunctions } from './lifted.js';
import { Fate, Positions } from './positions.js';
import { ProductRows } from './products.js';
import { Ranges } from './ranges.js';
import { Rewriting } from './rewrite.js';
import { Skeleton } from './skeleton.js';

/** Parameters and bounds can change which positions are convex. So many of the problems that follow stay compiled. */
const KEPT_LIFTINGS = 4;

/** What lasts from one solve of the same functions to the next. */
export class Structure {
  private readonly skeleton: Skeleton;
  private readonly productRows: ProductRows;
  private liftings: { key: Int32Array; parameters: number; functions: LiftedFunctions }[] = [];

  constructor(expressions: Expressions, bilinearRows: readonly number[]) {
    this.skeleton = new Skeleton(expressions.graph, expressions.roots);
    this.productRows = new ProductRows(expressions, bilinearRows);
  }

  /** For the bounds of `given`. `suspects` are the bilinear rows whose bounds are those of a pair. */
  formulas(
    given: Problem,
    { parameters = new Float64Array(0), ignoredRows }: ProblemData,
    suspects: number[],
  ): Formulas {
    const { skeleton } = this;
    const ranges = new Ranges(skeleton, given.lower, given.upper, parameters);
    const convex = new Positions(skeleton, ranges, given);
    const inPairs = new Set(given.pairs);
    return {
      products: suspects.flatMap((i) =>
        inPairs.has(i)
          ? []
          : this.productRows.termsOf(i, given.constraintLower[i], given.constraintUpper[i], parameters),
      ),
      keepsKinks: convex.fates.includes(Fate.Kept),
      kinks: (x) => keptKinks(skeleton, convex, given, parameters, x),
      corners: (x) => cornersAt(skeleton, convex, given, parameters, x),
      lifting: async (x, paired) => {
        const positions = paired ? new Positions(skeleton, ranges, given, new Set(paired.map(({ id }) => id))) : convex;
        if (positions.fates.every((fate) => fate === Fate.Smooth || fate === Fate.Kept)) return undefined;
        const functions = await this.compiled(positions, given.lower.length, parameters.length);
        return new Lifted(skeleton.graph, functions, given, { parameters, ignoredRows }, x);
      },
    };
  }

  private async compiled(positions: Positions, columns: number, parameters: number): Promise<LiftedFunctions> {
    const { fates, owners } = positions;
    const key = owners.map((owner, site) => (fates[site] === Fate.Absorbed ? owner : ~fates[site]));
    // A model may gain parameters without being compiled again, and the units come after them.
    let known = this.liftings.find((other) => other.parameters === parameters && same(other.key, key));
    if (!known) {
      const { graph, roots, replaced, variables } = new Rewriting(this.skeleton, positions, columns, parameters);
      const functions = await compileFunctions(graph, columns + variables, roots);
      const rows = roots.constraints.length - this.skeleton.roots.constraints.length;
      known = { key, parameters, functions: { functions, expressions: { graph, roots }, replaced, variables, rows } };
    }
    this.liftings = [known, ...this.liftings.filter((other) => other !== known)].slice(0, KEPT_LIFTINGS);
    return known.functions;
  }
}
