import { InputError } from '../../errors.js';
import type { SparsePattern } from '../../linalg/sparse.js';
import { withTerms, type HessianFunction } from '../../linalg/terms.js';
import { ChainRule } from './chain-rule.js';
import type { RowSettings } from './compiled-rows.js';
import type { Functions } from './direct.js';
import type { Plan } from './plan.js';
import { PointState } from './point-state.js';
import { Projection } from './projection.js';
import type { Rows } from './rows.js';

export const MOST_JACOBIAN_ENTRIES = 2e8;

/** The functions of a plan with intermediates. */
export function chainedFunctions(
  plan: Plan,
  { mostHessianEntries, longestExpanded }: RowSettings,
): (rows: Rows) => Functions {
  const { variables, intermediates, curvature } = plan;
  const size = variables + intermediates;
  const curved = new Uint8Array(size);
  for (let k = 0; k < size; k++) if (curvature.rowStart[k + 1] > curvature.rowStart[k]) curved[k] = 1;
  for (const l of curvature.column) curved[l] = 1;

  // The model's own entries do not count: the limit is on what the chain rule adds to them.
  const mostEntries = mostHessianEntries + variables + plan.partials.column.length + curvature.column.length;
  const full = ChainRule.create(plan, curved, mostEntries);
  const projection = full && Projection.create(curvature, full.pattern, mostEntries, longestExpanded);
  const chain = projection ? full : ChainRule.create(plan, new Uint8Array(size), MOST_JACOBIAN_ENTRIES);
  if (!chain) {
    throw new InputError(
      `The constraints' derivatives need more than ${MOST_JACOBIAN_ENTRIES} entries. ` +
        'Make the expressions that many constraints share into variables, each with an equation.',
    );
  }
  const jacobianPattern = lastRows(chain.pattern, size);
  const state = new PointState(plan, chain);
  const { adjoint, gradients, values } = state;
  const hessianOf =
    (rows: Rows, listed?: readonly number[]): HessianFunction =>
    (x, objectiveWeight, rowWeights, out) => {
      state.updateCurvature(x, objectiveWeight, rowWeights, rows, listed);
      state.updateGradients(rows);
      projection!.evaluate(state.curvature.values, gradients, out);
    };

  return (rows) => ({
    objective(x) {
      rows.values(plan.objective, state.moveTo(x, rows), values);
      return values[plan.objective.firstRow];
    },
    gradient(x, out) {
      rows.objectiveGradient(state.moveTo(x, rows), adjoint);
      state.sweepBack(adjoint, rows);
      for (let j = 0; j < variables; j++) out[j] = adjoint[j];
    },
    constraints(x, out) {
      rows.values(plan.constraints, state.moveTo(x, rows), values);
      for (let i = 0; i < jacobianPattern.rows; i++) out[i] = values[intermediates + i];
    },
    jacobianPattern,
    jacobian(x, out) {
      if (jacobianPattern.rows === 0) return;
      state.moveTo(x, rows);
      state.updateGradients(rows);
      out.set(gradients.subarray(chain.pattern.rowStart[size]));
    },
    ...(projection
      ? {
          hessianPattern: projection.pattern,
          hessian: withTerms(hessianOf(rows), async () =>
            (await import('./device-terms.js')).deviceTerms(rows, {
              lower: projection.pattern.lower,
              bind: (point, ...weights) => ({ point, weights: state.weigh(point, ...weights, rows) }),
              only: (listed) => hessianOf(rows, listed),
            }),
          ),
        }
      : {
          hessianProduct(x, objectiveWeight, rowWeights, v, out) {
            state.updateCurvature(x, objectiveWeight, rowWeights, rows);
            state.multiply(v, rows, out);
          },
        }),
  });
}

function lastRows({ rows, columns, rowStart, column }: SparsePattern, first: number): SparsePattern {
  const offset = rowStart[first];
  return {
    rows: rows - first,
    columns,
    rowStart: rowStart.slice(first).map((start) => start - offset),
    column: column.slice(offset),
  };
}
