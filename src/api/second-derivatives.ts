// The Lagrangian's Hessian as a sum of terms, one a block: the user's own, Gauss-Newton's, or differences.
import { differenceCurvature } from '../hessian/differences.js';
import { multiplyHessian, zeroHessian } from '../linalg/hessian.js';
import { emptyPattern, fromCoordinates, withValues } from '../linalg/sparse.js';
import { addScaled } from '../linalg/vector.js';
import type { Problem } from '../problem/problem.js';
import type { Block, WeightedHessian } from './block.js';
import type { Statement } from './statement.js';
import { sameValues } from './values.js';

/** About the relative error of first derivatives that are differences. */
const DIFFERENCE_NOISE = 1e-10;

type SecondDerivatives = Pick<Problem, 'hessianPattern' | 'hessian' | 'hessianProduct' | 'hessianIsApproximate'>;

/** A term adds `factor` times its matrix. The objective's is always made for the weight 1. */
interface Term extends WeightedHessian {
  readonly weightsIn: (rowWeights: Float64Array) => Float64Array;
  factor: number;
}

/** Nothing, when the user has told nothing of second derivatives: the solver then builds a model of its own. */
export function secondDerivatives({ objective, isSquares, constraints }: Statement): SecondDerivatives {
  if (!isSquares && ![objective, ...constraints].some((block) => block.hessian ?? block.hessianPattern)) return {};
  const one = Float64Array.of(1);
  const first = isSquares ? gaussNewton(objective) : (objective.hessian ?? differenced(objective));
  const terms: Term[] = [{ ...first, weightsIn: () => one, factor: 0 }];
  let offset = 0;
  for (const block of constraints) {
    const [from, to] = [offset, (offset += block.pattern.rows)];
    if (block.definition.linear) continue;
    terms.push({ ...(block.hessian ?? differenced(block)), weightsIn: (all) => all.subarray(from, to), factor: 0 });
  }
  const update = (x: Float64Array, objectiveWeight: number, rowWeights: Float64Array) =>
    terms.forEach((term, index) => {
      const weights = term.weightsIn(rowWeights);
      term.factor = index === 0 ? objectiveWeight : Number(weights.some((weight) => weight !== 0));
      if (term.factor !== 0) term.update(x, weights);
    });
  const form = terms.some(({ matrix }) => matrix.addProduct) ? asProducts : asMatrix;
  return { ...form(terms, update), hessianIsApproximate: isSquares };
}

type Update = (x: Float64Array, objectiveWeight: number, rowWeights: Float64Array) => void;

function asMatrix(terms: readonly Term[], update: Update): SecondDerivatives {
  const { factors, lower } = terms[0].matrix;
  const count = terms.reduce((total, { matrix }) => total + matrix.lower.column.length, 0);
  const [rowOf, columnOf] = [new Int32Array(count), new Int32Array(count)];
  let offset = 0;
  for (const { matrix } of terms) {
    const { rows, rowStart, column } = matrix.lower;
    for (let i = 0; i < rows; i++) rowOf.fill(i, offset + rowStart[i], offset + rowStart[i + 1]);
    columnOf.set(column, offset);
    offset += column.length;
  }
  const { pattern, slot } = fromCoordinates(lower.rows, lower.rows, rowOf, columnOf);
  return {
    hessianPattern: { lower: pattern, factors },
    hessian(x, objectiveWeight, rowWeights, out) {
      update(x, objectiveWeight, rowWeights);
      const sums = out.lower.values.fill(0);
      let at = 0;
      for (const { matrix, factor } of terms) {
        const { values } = matrix.lower;
        if (factor !== 0) for (let k = 0; k < values.length; k++) sums[slot[at + k]] += factor * values[k];
        at += values.length;
      }
      out.factors.values.set(factors.values);
      out.weights.fill(objectiveWeight);
    },
  };
}

/** The terms are updated once for a point and its weights, however many products follow. */
function asProducts(terms: readonly Term[], update: Update): SecondDerivatives {
  const product = new Float64Array(terms[0].matrix.lower.rows);
  let last: { x: Float64Array; objectiveWeight: number; rowWeights: Float64Array } | undefined;
  return {
    hessianProduct(x, objectiveWeight, rowWeights, v, out) {
      if (
        last?.objectiveWeight !== objectiveWeight ||
        !sameValues(x, last.x) ||
        !sameValues(rowWeights, last.rowWeights)
      ) {
        update(x, objectiveWeight, rowWeights);
        last = { x: x.slice(), objectiveWeight, rowWeights: rowWeights.slice() };
      }
      out.fill(0);
      for (const { matrix, factor } of terms) {
        if (factor === 0) continue;
        multiplyHessian(matrix, v, product);
        addScaled(out, factor, product);
      }
    },
  };
}

/** J'J, never formed: each residual's gradient is a row of the operator's factored part. */
function gaussNewton(residuals: Block): WeightedHessian {
  const { rows, columns } = residuals.pattern;
  const factors = withValues(residuals.pattern);
  return {
    matrix: { ...zeroHessian(columns), factors, weights: new Float64Array(rows).fill(1) },
    update: (x) => factors.values.set(residuals.jacobianAt(x).values),
  };
}

function differenced(block: Block): WeightedHessian {
  const { space, pattern, hessianPattern } = block;
  const { matrix, update } = differenceCurvature({
    start: space.start,
    lower: space.lower,
    upper: space.upper,
    objectiveDegree: 'constant',
    gradient: (_, out) => out.fill(0),
    jacobianPattern: pattern,
    jacobian: (x, out) => out.set(block.jacobianAt(x).values),
    hessianPattern: hessianPattern && { lower: hessianPattern, factors: emptyPattern(0, pattern.columns) },
    derivativeError: block.differences && DIFFERENCE_NOISE,
  });
  return {
    matrix,
    update: (x, weights) =>
      update(
        { x },
        0,
        weights.map((weight) => -weight),
      ),
  };
}
