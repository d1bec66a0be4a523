import { loadOnce } from '../../load-once.js';
import type { Degree, Problem } from '../../problem/problem.js';
import { Graph, Order } from '../graph/graph.js';
import { NodeValues } from '../graph/values.js';
import type { Structure } from '../nonsmooth/index.js';
import type { Engine } from '../shapes/kernel.js';
import { arrayCode, withArrayCode } from './arrays/load.js';
import type { Functions } from './direct.js';
import { extraCode, loadExtra } from './extra.js';
import { ignoreRows } from './ignored-rows.js';
import { FEWEST_FOR_PASSES, largeCode, loadLarge, needsLargeCode } from './large.js';
import { splitFunctions, type Roots, type Split } from './plan.js';
import type { Expressions } from './rebuild.js';
import { steppedVariables, withSteppedWarning } from './stepped.js';
import { bilinearRows, hasKinks, mayBePair } from './suspects.js';
import { compileRows, type CompiledRows } from './compiled-rows.js';

export type { Roots };

/** Everything of a problem that can change without compiling again. The arrays become the problem's own. */
export interface ProblemData extends Omit<
  Problem,
  | keyof Functions
  | 'formulas'
  | 'objectiveDegree'
  | 'linearRows'
  | 'explainFailure'
  | 'hessianIsApproximate'
  | 'derivativeError'
> {
  /** The values of the graph's parameter slots. */
  readonly parameters?: Float64Array;
  readonly objectiveName?: string;
  /** Constraints without bounds, which may be undefined anywhere. */
  readonly ignoredRows?: Int32Array;
}

export interface CompileOptions {
  readonly engine?: Engine;
  readonly mostHessianEntries?: number;
  readonly mostKeptNodes?: number;
}

/** Indexed by `Order`. */
const DEGREES: readonly Degree[] = ['constant', 'linear', 'quadratic', 'nonlinear'];
/** A graph takes about as much room as all that is compiled from it. A larger one is made again if a message needs it. */
const MOST_KEPT_NODES = 500_000;
/** A Hessian that needs more entries than this, even in factored form, is given by its products. */
const MOST_HESSIAN_ENTRIES = 2e7;
const loadNonsmooth = loadOnce(() => import('../nonsmooth/index.js'));
const NONE = new Float64Array(0);

/** Functions with their derivatives. All the problems made from them share the same pattern objects. */
export class CompiledFunctions {
  private readonly rows: CompiledRows;
  private readonly linearRows: Uint8Array;
  private readonly objectiveDegree: Degree;
  private readonly stepped: readonly number[];
  private readonly hasKinks: boolean;
  private readonly bilinearRows: readonly number[];
  private structure?: Structure;
  /** The loops know these by their ids alone, which keeps nothing alive. */
  readonly callees: Graph['callees'];
  private readonly expressions: Expressions | undefined;

  constructor(
    graph: Graph,
    split: Split,
    { objective, constraints }: Roots,
    {
      engine = 'auto',
      mostHessianEntries = MOST_HESSIAN_ENTRIES,
      mostKeptNodes = MOST_KEPT_NODES,
    }: CompileOptions = {},
  ) {
    const roots = { objective, constraints };
    this.stepped = steppedVariables(split);
    this.hasKinks = hasKinks(split);
    this.bilinearRows = bilinearRows(graph, constraints, split);
    const settings = { engine, mostHessianEntries, large: largeCode };
    this.rows = settings.large?.compileDense(split, settings) ?? compileRows(split, settings);
    this.expressions =
      graph.size <= mostKeptNodes || this.rows.needsItsGraph || this.hasKinks ? { graph, roots } : undefined;
    this.callees = graph.callees;
    this.objectiveDegree = DEGREES[graph.orderOf(objective)];
    this.linearRows = new Uint8Array(constraints.length);
    for (let i = 0; i < constraints.length; i++)
      this.linearRows[i] = Number(graph.orderOf(constraints[i]) <= Order.Linear);
  }

  problem(data: ProblemData): Problem {
    const { parameters = NONE } = data;
    // Written out, since spreading objects would cost more than all the rest for a small model.
    const problem: Problem = Object.assign(
      this.rows.bind(new NodeValues(this.expressions?.graph ?? new Graph(), NONE, parameters)),
      {
        lower: data.lower,
        upper: data.upper,
        start: data.start,
        constraintLower: data.constraintLower,
        constraintUpper: data.constraintUpper,
        startMultipliers: data.startMultipliers,
        maximize: data.maximize,
        pairs: data.pairs,
        variableName: data.variableName,
        constraintName: data.constraintName,
        warnings: withSteppedWarning(this.stepped, data),
        objectiveDegree: this.objectiveDegree,
        linearRows: this.linearRows,
        // Only a model's problem can give a promise here, and only `solve` sees that.
        explainFailure: (x: Float64Array) => this.explain(x, data) as string | undefined,
      },
    );
    if (data.ignoredRows?.length) ignoreRows(problem, data.ignoredRows);
    const { objective, constraints } = problem;
    problem.formulas = (given) => {
      // The formulas say nothing of a copy whose functions were replaced.
      if (given.objective !== objective || given.constraints !== constraints) return undefined;
      const suspects = this.bilinearRows.filter((i) => mayBePair(given, i));
      if (!this.hasKinks && suspects.length === 0) return undefined;
      return loadNonsmooth().then(({ Structure }) =>
        (this.structure ??= new Structure(this.expressions ?? this.rows.rebuild(), this.bilinearRows)).formulas(
          given,
          data,
          suspects,
        ),
      );
    };
    return problem;
  }

  private explain(x: Float64Array, data: ProblemData): string | undefined | Promise<string | undefined> {
    if (!extraCode) return loadExtra().then(() => this.explain(x, data));
    const kept = this.expressions ?? this.rows.rebuild();
    return extraCode.explainFailure(kept.graph.shaped.size > 0 && arrayCode ? arrayCode.unrolled(kept) : kept, x, data);
  }
}

/** A promise only where more of the compiler has to be loaded first. */
export function compileFunctions(
  graph: Graph,
  variables: number,
  roots: Roots,
): CompiledFunctions | Promise<CompiledFunctions> {
  if (!largeCode && graph.operands.length >= FEWEST_FOR_PASSES)
    return loadLarge().then(() => compileFunctions(graph, variables, roots));
  return withArrayCode(graph, () => {
    const split = splitFunctions(graph, variables, roots);
    const compile = () => new CompiledFunctions(graph, split, roots);
    if (!largeCode && needsLargeCode(split)) return loadLarge().then(compile);
    return extraCode || split.intermediates === 0 ? compile() : loadExtra().then(compile);
  });
}

/** Compiles a problem that will not change, after `loadLarge`. There are as many variables as `lower` has entries. */
export function compileProblem(
  graph: Graph,
  { objective, constraints, ...data }: Roots & ProblemData,
  options?: CompileOptions,
): Problem {
  const roots = { objective, constraints };
  return new CompiledFunctions(graph, splitFunctions(graph, data.lower.length, roots), roots, options).problem(data);
}
