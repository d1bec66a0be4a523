// What another thread needs to make a file's problem again. A problem that keeps nothing is solved on one thread.
import type { ProblemData, Roots } from '../model/compile/compile.js';
import type { Graph } from '../model/graph/graph.js';
import type { Problem } from '../problem/problem.js';

/** The most that is kept: characters of a text, and nodes of a graph. */
const MOST = { characters: 2 ** 22, nodes: 500_000 };
const FUNCTIONS = ['objective', 'gradient', 'constraints', 'jacobian', 'hessian', 'hessianProduct'] as const;

/** A script cannot be run again, so a problem of formulas keeps those. */
export type Source =
  | { readonly text: string; readonly format: 'mps' | 'lp' }
  | { readonly graph: Graph; readonly statement: Roots & ProblemData };

/** By a function of the problem, which a copy with other bounds shares. */
const known = new WeakMap<object, { readonly source: Source; readonly functions: readonly unknown[] }>();

export function withSource<Read extends Problem>(problem: Read, source: Source): Read {
  const isSmall = 'text' in source ? source.text.length <= MOST.characters : source.graph.size <= MOST.nodes;
  if (isSmall) known.set(problem.objective, { source, functions: FUNCTIONS.map((name) => problem[name]) });
  return problem;
}

/** Undefined unless the problem still has all the functions that it was read with. */
export function sourceOf(problem: Problem): Source | undefined {
  const entry = known.get(problem.objective);
  return entry?.functions.every((own, k) => own === problem[FUNCTIONS[k]]) ? entry.source : undefined;
}
