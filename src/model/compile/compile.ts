import { constraintName, variableName, type Degree, type Problem } from '../../problem/problem.js';
import { Graph, Order } from '../graph/graph.js';
import { NodeValues } from '../graph/values.js';
import type { Engine } from '../shapes/kernel.js';
import { MOST_HESSIAN_ENTRIES } from './chained.js';
import type { Functions } from './direct.js';
import { Explainer } from './explain.js';
import { largeCode, loadLarge, needsLargeCode } from './large.js';
import { splitFunctions, type Roots, type Split } from './plan.js';
import type { Expressions } from './rebuild.js';
import { compileRows, type CompiledRows } from './compiled-rows.js';

export type { Roots };

/** Everything of a problem that can change without compiling again. The arrays become the problem's own. */
export interface ProblemData extends Omit<
  Problem,
  keyof Functions | 'objectiveDegree' | 'linearRows' | 'explainFailure' | 'hessianIsApproximate' | 'derivativeError'
> {
  /** The values of the graph's parameter slots. */
  readonly parameters?: Float64Array;
  readonly objectiveName?: string;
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
const NONE = new Float64Array(0);

/** Functions with their derivatives. All the problems made from them share the same pattern objects. */
export class CompiledFunctions {
  private readonly rows: CompiledRows;
  private readonly linearRows: Uint8Array;
  private readonly objectiveDegree: Degree;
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
    const settings = { engine, mostHessianEntries, large: largeCode };
    this.rows = settings.large?.compileDense(split, settings) ?? compileRows(split, settings);
    this.expressions = graph.size <= mostKeptNodes || this.rows.needsItsGraph ? { graph, roots } : undefined;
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
        variableName: data.variableName,
        constraintName: data.constraintName,
        warnings: data.warnings,
        objectiveDegree: this.objectiveDegree,
        linearRows: this.linearRows,
        explainFailure: (x: Float64Array) => this.explain(problem, x, parameters, data.objectiveName),
      },
    );
    return problem;
  }

  /** A value that fails comes first, then a first derivative, then a second. */
  private explain(
    problem: Problem,
    x: Float64Array,
    parameters: Float64Array,
    objectiveName?: string,
  ): string | undefined {
    const { graph, roots: functions } = this.expressions ?? this.rows.rebuild();
    const explainer = new Explainer(graph, new NodeValues(graph, x, parameters), (j) => variableName(problem, j));
    const roots = [functions.objective, ...Array.from(functions.constraints)];
    const objective = objectiveName === undefined ? 'the objective' : `objective '${objectiveName}'`;
    const label = (k: number) => (k === 0 ? objective : `constraint '${constraintName(problem, k - 1)}'`);
    for (let k = 0; k < roots.length; k++) {
      const text = explainer.valueFailure(roots[k]);
      if (text) return `${label(k)}: ${text}`;
    }
    let second: string | undefined;
    for (let k = 0; k < roots.length; k++) {
      const failure = explainer.derivativeFailure(roots[k]);
      if (failure?.order === 1) return `${label(k)}: ${failure.text}`;
      if (failure) second ??= `${label(k)}: ${failure.text}`;
    }
    return second;
  }
}

/** A promise only where more of the compiler has to be loaded first. */
export function compileFunctions(
  graph: Graph,
  variables: number,
  roots: Roots,
): CompiledFunctions | Promise<CompiledFunctions> {
  const split = splitFunctions(graph, variables, roots);
  const compile = () => new CompiledFunctions(graph, split, roots);
  return largeCode || !needsLargeCode(split) ? compile() : loadLarge().then(compile);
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
