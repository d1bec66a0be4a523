import { addTransposed, type SparsePattern } from '../linalg/sparse.js';
import { dot } from '../linalg/vector.js';
import { variableName, type Problem } from '../problem/problem.js';
import type { Block } from './block.js';
import { secondDerivatives } from './second-derivatives.js';
import type { Statement } from './statement.js';

const ONE = Float64Array.of(1);

/** The objective's gradient is its block's transposed Jacobian times these. */
export function objectiveWeights({ objective, isSquares }: Statement, x: Float64Array): Float64Array {
  return isSquares ? objective.valuesAt(x) : ONE;
}

/** The problem whose rows are those of the constraints' blocks, one block after another. */
export function assemble(statement: Statement): Problem {
  const { space, objective, isSquares, constraints } = statement;
  const jacobianPattern = stacked(constraints, space.start.length);
  const names = constraints.flatMap((block) => Array.from({ length: block.pattern.rows }, (_, i) => block.nameOf(i)));
  const joined = (part: (block: Block) => Float64Array, out: Float64Array = new Float64Array(names.length)) => {
    let offset = 0;
    for (const block of constraints) {
      const values = part(block);
      out.set(values, offset);
      offset += values.length;
    }
    return out;
  };

  const problem: Problem = {
    lower: space.lower,
    upper: space.upper,
    start: space.start,
    constraintLower: joined((block) => block.side('lower')),
    constraintUpper: joined((block) => block.side('upper')),
    linearRows: Uint8Array.from(
      joined(({ definition, pattern }) => new Float64Array(pattern.rows).fill(definition.linear ? 1 : 0)),
    ),
    variableName: statement.variableName,
    constraintName: (index) => names[index],
    objective(x) {
      const values = objective.valuesAt(x);
      return isSquares ? dot(values, values) / 2 : values[0];
    },
    gradient(x, out) {
      const weights = objectiveWeights(statement, x);
      addTransposed(objective.jacobianAt(x), 1, weights, out.fill(0));
    },
    constraints: (x, out) => void joined((block) => block.valuesAt(x), out),
    jacobianPattern,
    jacobian: (x, out) => void joined((block) => block.jacobianAt(x).values, out),
    explainFailure: (x) => firstFailure(problem, [objective, ...constraints], x),
    ...secondDerivatives(statement),
  };
  return problem;
}

function stacked(blocks: readonly Block[], columns: number): SparsePattern {
  const rows = blocks.reduce((count, { pattern }) => count + pattern.rows, 0);
  const rowStart = new Int32Array(rows + 1);
  const column = new Int32Array(blocks.reduce((count, { pattern }) => count + pattern.column.length, 0));
  let row = 0;
  for (const { pattern } of blocks) {
    const offset = rowStart[row];
    column.set(pattern.column, offset);
    for (let i = 1; i <= pattern.rows; i++) rowStart[++row] = offset + pattern.rowStart[i];
  }
  return { rows, columns, rowStart, column };
}

function firstFailure(problem: Problem, blocks: readonly Block[], x: Float64Array): string | undefined {
  const isNotFinite = (value: number) => !Number.isFinite(value);
  for (const block of blocks) {
    const values = block.valuesAt(x);
    const row = values.findIndex(isNotFinite);
    if (row >= 0) return `${block.nameOf(row)} is ${values[row]}`;
  }
  for (const block of blocks) {
    const { rowStart, column, values } = block.jacobianAt(x);
    const entry = values.findIndex(isNotFinite);
    if (entry < 0) continue;
    const name = block.nameOf(rowStart.findLastIndex((start) => start <= entry));
    return `the derivative of ${name} by ${variableName(problem, column[entry])} is ${values[entry]}`;
  }
  return undefined;
}
