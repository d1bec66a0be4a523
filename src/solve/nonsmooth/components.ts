import type { SparsePattern } from '../../linalg/sparse.js';
import type { Pairs } from './pairs.js';

/**
 * For each pair, a label that it shares with all that a row or a second derivative ties it to. Each such part of a
 * problem can be solved with the others left as they are, so their branches need not be combined.
 */
export function componentsOf({ list, relaxed }: Pairs): number[] {
  const { jacobianPattern, hessianPattern, lower, upper } = relaxed;
  if (!hessianPattern) return list.map(() => 0);
  const { rows, columns } = jacobianPattern;
  // The variables, the rows, and the rows of the Hessian's factors.
  const parent = Int32Array.from({ length: columns + rows + hessianPattern.factors.rows }, (_, k) => k);
  const rootOf = (k: number) => {
    while (parent[k] !== k) k = parent[k] = parent[parent[k]];
    return k;
  };
  const join = (a: number, b: number) => (parent[rootOf(a)] = rootOf(b));
  const moves = (k: number) => k >= columns || lower[k] < upper[k];
  const joinRows = ({ rows, rowStart, column }: SparsePattern, first: number, counts = (_: number) => true) => {
    for (let i = 0; i < rows; i++) {
      if (!moves(first + i) || !counts(i)) continue;
      for (let k = rowStart[i]; k < rowStart[i + 1]; k++) if (moves(column[k])) join(first + i, column[k]);
    }
  };
  const paired = new Set(list.flat().map(({ index }) => index));
  const hasBound = (i: number) => relaxed.constraintLower[i] > -Infinity || relaxed.constraintUpper[i] < Infinity;
  joinRows(jacobianPattern, columns, (i) => hasBound(i) || paired.has(i));
  joinRows(hessianPattern.lower, 0);
  joinRows(hessianPattern.factors, columns + rows);
  const places = list.map((pair) => pair.map(({ index }) => (index < 0 ? ~index : columns + index)));
  for (const [a, b] of places) join(a, b);
  return places.map(([a]) => rootOf(a));
}
