import type { Graph, Node } from '../graph/graph.js';
import type { NodeValues } from '../graph/values.js';
import type { Engine } from '../shapes/kernel.js';
import { chainedFunctions } from './chained.js';
import { directFunctions, type Functions } from './direct.js';
import type { LargeCode } from './large.js';
import { planOf, type Split } from './plan.js';
import { needsItsGraph, rebuild, type Expressions } from './rebuild.js';
import { Rows } from './rows.js';

export interface RowSettings {
  readonly engine: Engine;
  readonly mostHessianEntries: number;
  readonly large: LargeCode | undefined;
}

export interface CompiledRows {
  /** The functions for one set of parameters. All of them share their patterns. */
  bind(fixedValues: NodeValues): Functions;
  readonly needsItsGraph: boolean;
  rebuild(graph?: Graph, variables?: readonly Node[]): Expressions;
}

export function compileRows(split: Split, { engine, mostHessianEntries, large }: RowSettings): CompiledRows {
  const plan = planOf(split, engine, large);
  const bind = plan.intermediates > 0 ? chainedFunctions(plan, mostHessianEntries) : directFunctions(plan);
  return {
    bind: (fixedValues) => bind(new Rows(plan, fixedValues)),
    needsItsGraph: needsItsGraph(plan),
    rebuild: (graph, variables) => rebuild(plan, graph, variables),
  };
}
