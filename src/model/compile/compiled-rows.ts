import type { Graph, Node } from '../graph/graph.js';
import type { NodeValues } from '../graph/values.js';
import type { Engine } from '../shapes/kernel.js';
import { directFunctions, type Functions } from './direct.js';
import { extraCode } from './extra.js';
import type { LargeCode } from './large.js';
import { planOf, type Plan, type Split } from './plan.js';
import type { Expressions } from './rebuild.js';
import { Rows } from './rows.js';

export interface RowSettings {
  readonly engine: Engine;
  readonly mostHessianEntries: number;
  /** The most entries of a gradient whose outer product is formed, if not the usual. */
  readonly longestExpanded?: number;
  readonly large: LargeCode | undefined;
}

export interface CompiledRows {
  /** The functions for one set of parameters. All of them share their patterns. */
  bind(fixedValues: NodeValues): Functions;
  readonly needsItsGraph: boolean;
  rebuild(graph?: Graph, variables?: readonly Node[]): Expressions;
}

export function compileRows(split: Split, settings: RowSettings): CompiledRows {
  const plan = planOf(split, settings.engine, settings.large);
  const bind = plan.intermediates > 0 ? extraCode!.chainedFunctions(plan, settings) : directFunctions(plan);
  return {
    bind: (fixedValues) => bind(new Rows(plan, fixedValues)),
    needsItsGraph: needsItsGraph(plan),
    rebuild: (graph, variables) => extraCode!.rebuild(plan, graph, variables),
  };
}

/** Whether `rebuild` would miss something: a number that follows parameters, or that failed to be finite. */
function needsItsGraph({ constants, linear, batches }: Plan): boolean {
  return constants.changeable || linear.coefficients.changeable || batches.some(({ terms }) => terms.data.changeable);
}
