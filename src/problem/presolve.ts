import { allIndices } from '../linalg/select.js';
import { withoutBoundRows } from './bound-rows.js';
import { withoutDuplicateRows } from './duplicate-rows.js';
import { withoutFixedVariables } from './fixed-variables.js';
import { readLinearRows, type LinearRows } from './linear-rows.js';
import type { Problem } from './problem.js';
import { compose, unchanged, type Reformulation } from './reformulation.js';

/** A new bound may fix a variable, which may leave further rows with one variable. Each round adds a layer of copying. */
export const PRESOLVE_ROUNDS = 2;

export interface Presolved extends Reformulation {
  /** The original rows that did not become bounds. */
  readonly generalRows: Int32Array;
}

/** Fixed variables always go, since no interior lies between their bounds; rows go when `rows` is set. */
export function presolve(problem: Problem, rows: boolean): Presolved {
  let result = compose(unchanged(problem), withoutFixedVariables(problem));
  let generalRows = allIndices(problem.constraintLower.length);
  let read: { problem: Problem; rows: LinearRows } | undefined;
  const linearRows = () => {
    if (read?.problem !== result.problem) read = { problem: result.problem, rows: readLinearRows(result.problem) };
    return read.rows;
  };
  for (let round = 0; rows && round < PRESOLVE_ROUNDS && generalRows.length > 0; round++) {
    const bounded = withoutBoundRows(result.problem, linearRows());
    if (!bounded) break;
    const before = generalRows;
    generalRows = round === 0 ? bounded.kept : bounded.kept.map((position) => before[position]);
    const fixed = withoutFixedVariables(bounded.problem);
    result = compose(compose(result, bounded), fixed);
    if (!fixed) break;
  }
  return { ...compose(result, rows ? withoutDuplicateRows(result.problem, linearRows) : undefined), generalRows };
}
