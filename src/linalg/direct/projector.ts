import { zeroHessian } from '../hessian.js';
import type { KktOperator } from '../operator.js';
import type { Pacer } from '../pacer.js';
import { DirectSolver } from './solver.js';

/** Dependent rows get this share of their diagonal in A M^-1 A', which turns the projection into a least-squares one. */
const REGULARIZATION = 1e-11;

/** Solves with [M, A'; A, 0] by a factorization, where A holds the operator's exact rows and its masks apply. */
export async function createProjector(operator: KktOperator, metric: Float64Array, pacer: Pacer, flopLimit?: number) {
  const { jacobian } = operator;
  const diagonal = new Float64Array(metric.length);
  const rowDiagonal = new Float64Array(jacobian.rows);
  const solver = new DirectSolver(
    { hessian: zeroHessian(metric.length), diagonal, jacobian, rowDiagonal },
    pacer,
    true,
    flopLimit,
  );
  return {
    async load(): Promise<void> {
      for (let j = 0; j < diagonal.length; j++) diagonal[j] = operator.diagonal[j] === Infinity ? Infinity : metric[j];
      const { rowStart, column, values } = jacobian;
      const sizes = rowDiagonal.map((_, i) => {
        let size = 0;
        for (let k = rowStart[i]; k < rowStart[i + 1]; k++) size += values[k] ** 2 / diagonal[column[k]];
        return size;
      });
      for (const share of [0, REGULARIZATION]) {
        for (let i = 0; i < sizes.length; i++)
          rowDiagonal[i] = operator.rowDiagonal[i] === 0 && sizes[i] > 0 ? share * sizes[i] : Infinity;
        if ((await solver.load()) === 'correct') return;
      }
    },
    project(top: Float64Array, bottom: Float64Array, x: Float64Array, y: Float64Array): void {
      solver.solveNow(top, bottom, x, y);
    },
    dispose: () => solver.dispose(),
  };
}
