import { variableName } from '../../problem/problem.js';
import { isStepwise } from '../graph/operations.js';
import { listed } from '../print/formula.js';
import { kindOf } from '../shapes/tokens.as.js';
import type { ProblemData } from './compile.js';
import type { Split } from './plan.js';

enum Use {
  None,
  Stepped,
  Smooth,
}

/** The variables that enter the functions only through rounding, signs or conditions, and so have no slope anywhere. */
export function steppedVariables({ variables, levels, constraints, objective, terms, linear }: Split): number[] {
  if (!terms.some(({ shape }) => shape.tokens.some((token) => isStepwise(kindOf(token))))) return [];
  // For each entry of z, and then for the constraints and the objective.
  const uses = new Uint8Array(variables + objective.endRow).fill(Use.Smooth, variables + constraints.firstRow);
  const pass = (row: number, input: number, use: Use) =>
    (uses[input] = Math.max(uses[input], Math.min(use, uses[variables + row])));
  for (const { firstRow, endRow, firstBatch, endBatch } of [...levels, constraints, objective].reverse()) {
    for (let row = firstRow; row < endRow; row++)
      for (let k = linear.rowStart[row]; k < linear.rowStart[row + 1]; k++) pass(row, linear.column[k], Use.Smooth);
    for (const { shape, inputs, rows } of terms.slice(firstBatch, endBatch)) {
      // The register after the leaves is the literal 0.
      const own = shape.gradient.outputs.map((slope) =>
        slope === shape.inputs + shape.data ? Use.Stepped : Use.Smooth,
      );
      inputs.forEach((input, k) => pass(rows[Math.floor(k / own.length) % rows.length], input, own[k % own.length]));
    }
  }
  return [...uses.subarray(0, variables).keys()].filter((j) => uses[j] === Use.Stepped);
}

/** The problem's warnings, and one for those of the stepped variables that are not fixed. */
export function withSteppedWarning(stepped: readonly number[], data: ProblemData): readonly string[] | undefined {
  const free = stepped.filter((j) => data.lower[j] < data.upper[j]);
  if (free.length === 0) return data.warnings;
  const names = listed(free.length, (k) => `'${variableName(data, free[k])}'`, ', ');
  const warning =
    `These variables enter only through round, floor, ceil, trunc, sign or a condition: ${names}. ` +
    'Their derivatives are zero, so the solver cannot tell which way to move them.';
  return [...(data.warnings ?? []), warning];
}
