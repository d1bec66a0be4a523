// The cheap signs that a problem needs `src/model/nonsmooth`.
import type { Problem } from '../../problem/problem.js';
import { Order, type Graph, type Node } from '../graph/graph.js';
import { isKinked } from '../graph/operations.js';
import { kindOf } from '../shapes/tokens.as.js';
import type { Split } from './plan.js';

export function hasKinks({ terms }: Split): boolean {
  return terms.some(({ shape }) => shape.tokens.some((token) => isKinked(kindOf(token))));
}

/** The quadratic rows without a linear part. */
export function bilinearRows(graph: Graph, roots: ArrayLike<Node>, { intermediates, linear }: Split): number[] {
  const rows: number[] = [];
  for (let i = 0; i < roots.length; i++) {
    if (graph.orderOf(roots[i]) !== Order.Quadratic) continue;
    let k = linear.rowStart[intermediates + i];
    const end = linear.rowStart[intermediates + i + 1];
    while (k < end && linear.coefficients.numbers.items[k] === 0) k++;
    if (k === end) rows.push(i);
  }
  return rows;
}

/** Whether a row has a bound of 0, and each of its variables a lower bound of 0. */
export function mayBePair({ constraintLower, constraintUpper, lower, jacobianPattern }: Problem, i: number): boolean {
  const { rowStart, column } = jacobianPattern;
  const isBounded = constraintLower[i] === 0 || constraintUpper[i] === 0;
  return isBounded && column.subarray(rowStart[i], rowStart[i + 1]).every((j) => lower[j] === 0);
}
