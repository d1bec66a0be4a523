import { InputError } from '../../errors.js';
import type { Problem } from '../../problem/problem.js';
import type { Solution } from '../../problem/source.js';
import { compileFunctions, type CompiledFunctions, type ProblemData } from '../compile/compile.js';
import { Graph, Order, type Node } from '../graph/graph.js';
import { NodeValues } from '../graph/values.js';
import { FloatList, IntList } from '../lists.js';
import type { Expression } from './expression.js';
import { shown } from './handle.js';
import type { Layout } from './layout.js';
import { Table } from './table.js';

/** Marks a problem with its model. A property, unlike an entry in a WeakMap, survives a copy of the problem. */
const ORIGIN = Symbol('origin');

/** The model as it was when a problem was made of it. */
export interface Origin {
  readonly state: ModelState;
  readonly revision: string;
  readonly objective: Node;
  /** The bounds of constraints that followed parameters. */
  readonly following: ReturnType<Table['following']>;
  readonly data: ProblemData & { readonly parameters: Float64Array };
}

export const originIn = (problem: object): Origin | undefined => (problem as { [ORIGIN]?: Origin })[ORIGIN];

/** What a model holds. Its variables, parameters, expressions and constraints are handles to this. */
export class ModelState {
  readonly graph = new Graph();
  readonly variables = new Table(['lower', 'upper', 'start']);
  readonly constraints = new Table(['lower', 'upper']);
  /** For each constraint, its node. An array stands once for each of its elements. */
  readonly bodies = new IntList();
  /** The constraints that have no effect, by index. */
  readonly off = new Map<number, 'skipped' | 'switched off'>();
  /** The two sides of each complementarity condition in turn: a row, or ~j for variable j. */
  readonly pairs = new IntList();
  readonly parameters = new FloatList();
  readonly parameterNames = new Table([]);
  objective: Node = this.graph.constant(0);
  maximize = false;
  private readonly kinds = new Map<string, string>();
  private compiled: CompiledFunctions | Promise<CompiledFunctions> | undefined;

  /** The same for as long as the model would not have to be compiled again. */
  get revision(): string {
    return [this.variables.count, this.constraints.count, this.objective].join();
  }

  /** Takes a name for a new block. */
  declare(layout: Layout): void {
    const earlier = this.kinds.get(layout.name);
    if (earlier) throw layout.error(`the model already has a ${earlier} of this name`);
    this.kinds.set(layout.name, layout.kind);
    if (layout.kind !== 'parameter') this.compiled = undefined;
  }

  hasName(name: string): boolean {
    return this.kinds.has(name);
  }

  setObjective(objective: Node, maximize: boolean): void {
    if (objective !== this.objective) this.compiled = undefined;
    this.objective = objective;
    this.maximize = maximize;
  }

  enable(layout: Layout, enabled: boolean, offset = 0, count = layout.length): void {
    if (typeof enabled !== 'boolean') throw layout.error(`enabled is true or false, not ${shown(enabled)}`);
    for (let row = layout.first + offset; count > 0; count--, row++) {
      if (this.off.get(row) === 'skipped') continue;
      if (enabled) this.off.delete(row);
      else this.off.set(row, 'switched off');
    }
  }

  /** The values of nodes that depend on nothing but parameters, as these are now. */
  readonly fixedValues = (): NodeValues => new NodeValues(this.graph, [], this.parameters.items);

  fixedValue(expression: Expression<unknown>): Float64Array {
    if (this.graph.orderOf(expression.handle) === Order.Fixed) return this.fixedValues().all(expression.handle);
    throw new InputError(`${expression.described()} has no value before a solve: read it with result.value()`);
  }

  /** The model as it is now, even if code has to be loaded before it can be compiled. */
  snapshot(data: ProblemData = this.data()): Problem | Promise<Problem> {
    const roots = { objective: this.objective, constraints: this.bodies.view() };
    const compiled = (this.compiled ??= compileFunctions(this.graph, this.variables.count, roots));
    const problemOf = (functions: CompiledFunctions) =>
      Object.assign(functions.problem(data), { [ORIGIN]: originIn(data) });
    if (!(compiled instanceof Promise)) return problemOf(compiled);
    // A load that failed is tried again by the next snapshot.
    compiled.catch(() => undefined).then((functions) => this.compiled === compiled && (this.compiled = functions));
    return compiled.then(problemOf);
  }

  /** All of a snapshot but its functions, so nothing is compiled. It is enough for looking up values in a result. */
  data(): ProblemData & { readonly [ORIGIN]: Origin } {
    const { variables, constraints } = this;
    if (variables.count === 0) throw new InputError('the model has no variables');
    const fixedValues = this.fixedValues();
    const { lower, upper, start } = variables.snapshot(fixedValues);
    const rows = constraints.snapshot(fixedValues, this.off);
    const parameters = this.parameters.items.slice(0, this.parameters.length);
    const data = {
      lower,
      upper,
      start,
      constraintLower: rows.lower,
      constraintUpper: rows.upper,
      maximize: this.maximize,
      parameters,
      pairs: this.pairs.view().filter((side, k, all) => !this.off.has(side) && !this.off.has(all[k ^ 1])),
      ignoredRows: Int32Array.from(this.off.keys()),
      warnings: [...this.graph.warnings],
      variableName: variables.nameOf,
      constraintName: constraints.nameOf,
    };
    return Object.assign(data, {
      [ORIGIN]: {
        state: this,
        revision: this.revision,
        objective: this.objective,
        following: constraints.following(),
        data,
      } satisfies Origin,
    });
  }

  /** With the parameters as they were when the model was solved. */
  valuesIn(solution: Solution, node: Node): Float64Array {
    const { parameters } = this.originOf(solution).data;
    const values = new NodeValues(this.graph, solution.x, parameters).all(node);
    const hasGrown = this.variables.count > solution.x.length || this.parameters.length > parameters.length;
    if (hasGrown && values.some(Number.isNaN)) {
      throw new InputError('the expression has no value in this result: the model has grown since it was solved');
    }
    return values;
  }

  parametersIn(solution: Solution, layout: Layout): Float64Array {
    return this.partOf(solution, this.originOf(solution).data.parameters, layout);
  }

  /** The part of one of a solution's vectors that belongs to some members of a block. Not a copy. */
  partOf(solution: Solution, vector: Float64Array, layout: Layout, offset = 0, count = layout.length): Float64Array {
    this.originOf(solution);
    const first = layout.first + offset;
    if (first + count > vector.length) throw layout.error('it was added after this result was computed');
    return vector.subarray(first, first + count);
  }

  private originOf({ problem }: Solution): Origin {
    const origin = originIn(problem);
    if (origin?.state !== this) throw new InputError('this result belongs to another model');
    return origin;
  }
}
