/**
 * A row with a zero diagonal cannot be a pivot until one of its variables has been. An ordering that ignores this is
 * undone by delayed pivots, so each such row is tied to a variable of its own and the two are ordered as one node.
 * Duff and Pralet (2005). Departure: the matching is greedy, with short augmenting paths, and spares well-connected
 * variables, whose pairs would fill in.
 */
import { SymmetricMatrix } from '../ldl/matrix.as';
import { denseDegree } from '../ordering/choice.as';
import { Graph } from '../ordering/graph.as';

/** An equilibrated row whose diagonal reaches this is a pivot by itself. */
const SUFFICIENT_DIAGONAL = 1e-3;
/** Keeps the choice by degree when values are zero or not yet known. */
const LEAST_ENTRY = 1e-30;
/** With fewer unknowns every tie stays, since the fill that it brings costs next to nothing. */
const FEWEST_UNTIED = 500;

/** Each unknown's mate, or the unknown itself. The rows are the unknowns from `variables` on. */
export function pairRows(host: Host, matrix: SymmetricMatrix, variables: i32, graph: Graph): Ints {
  const size = matrix.size;
  const column = matrix.column;
  const dense = denseDegree(size);
  const mate = host.ints(size);
  const mark = host.mark();
  /** Rows that found no mate, which also have no free variable to move to. */
  const isStuck = host.ints(size);
  for (let i = 0; i < size; i++) mate[i] = i;
  for (let row = variables; row < size; row++) {
    if (Math.abs(matrix.diagonal[row]) >= SUFFICIENT_DIAGONAL || graph.degree(row) > dense) continue;
    if (!tieToBestFree(matrix, graph, dense, mate, row)) isStuck[row] = 1;
  }
  for (let row = variables; row < size; row++) {
    for (let k = matrix.rowStart[row]; k < matrix.rowStart[row + 1] && isStuck[row] && mate[row] === row; k++) {
      const holder = mate[column[k]];
      if (holder === column[k] || isStuck[holder]) continue;
      if (tieToBestFree(matrix, graph, dense, mate, holder)) {
        mate[row] = column[k];
        mate[column[k]] = row;
      } else isStuck[holder] = 1;
    }
  }
  for (let row = variables; size >= FEWEST_UNTIED && row < size; row++) {
    // A variable with far fewer neighbours than its row is ordered first anyway, and a tie would only hold it back.
    const j = mate[row];
    if (2 * (graph.degree(j) + 1) >= graph.degree(row)) continue;
    mate[row] = row;
    mate[j] = j;
  }
  host.release(mark);
  return mate;
}

function tieToBestFree(matrix: SymmetricMatrix, graph: Graph, dense: i32, mate: Ints, row: i32): boolean {
  let best = -1;
  for (let k = matrix.rowStart[row], bestMerit: f64 = 0; k < matrix.rowStart[row + 1]; k++) {
    const j = matrix.column[k];
    if (mate[j] !== j || graph.degree(j) > dense) continue;
    const size = Math.abs(matrix.values[k]);
    const merit = (size > LEAST_ENTRY ? size : LEAST_ENTRY) / Math.sqrt(graph.degree(j));
    if (merit <= bestMerit) continue;
    bestMerit = merit;
    best = j;
  }
  if (best < 0) return false;
  mate[row] = best;
  mate[best] = row;
  return true;
}
