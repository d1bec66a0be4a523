import { emptyPattern, fromCoordinates, multiply, type SparseMatrix } from '../linalg/sparse.js';
import type { Problem } from '../problem/problem.js';
import { someNames } from './text.js';

// What MPS and LP files have in common.

/** Writers spell a missing bound as a number of at least this size. */
export const INFINITE_BOUND = 1e20;

export const asBound = (value: number): number => (Math.abs(value) < INFINITE_BOUND ? value : value * Infinity);

/** Widens the bounds of semicontinuous variables, and warns of those and of integers. */
export function relaxBounds(
  bounds: { lower: Float64Array; upper: Float64Array },
  { integer, semicontinuous }: Record<'integer' | 'semicontinuous', ReadonlySet<number>>,
  names: readonly string[],
  warnings: string[],
): typeof bounds {
  for (const j of semicontinuous) {
    bounds.lower[j] = Math.min(bounds.lower[j], 0);
    bounds.upper[j] = Math.max(bounds.upper[j], 0);
  }
  const warn = (text: string, columns: ReadonlySet<number>) =>
    columns.size > 0 && warnings.push(`${text}: ${someNames([...columns].map((j) => names[j]))}`);
  warn('integer variables are relaxed to continuous ones', integer);
  warn('semicontinuous variables are relaxed to an interval that holds 0', semicontinuous);
  return bounds;
}

/** coefficient x[first] x[second], with first >= second. */
export interface Product {
  readonly first: number;
  readonly second: number;
  readonly coefficient: number;
}

/** The objective is constant + cost'x + its products, and the rows are matrix x + their products. */
export interface QuadraticProgram {
  readonly constant: number;
  readonly cost: Float64Array;
  readonly objectiveProducts: readonly Product[];
  readonly matrix: SparseMatrix;
  readonly rowProducts: readonly (Product & { readonly row: number })[];
}

type Functions = Omit<Problem, 'lower' | 'upper' | 'start' | 'constraintLower' | 'constraintUpper'>;

/** The Jacobian's pattern, its constant part, and the two entries that each product adds to. */
function jacobianOf({ matrix, rowProducts }: QuadraticProgram): { linear: SparseMatrix; slot: Int32Array } {
  if (rowProducts.length === 0) return { linear: matrix, slot: new Int32Array(0) };
  const rowOf = rowProducts.flatMap(({ row }) => [row, row]);
  const columnOf = rowProducts.flatMap(({ first, second }) => [first, second]);
  const offset = rowOf.length;
  for (let i = 0; i < matrix.rows; i++) {
    for (let k = matrix.rowStart[i]; k < matrix.rowStart[i + 1]; k++) {
      rowOf.push(i);
      columnOf.push(matrix.column[k]);
    }
  }
  const { pattern, slot } = fromCoordinates(matrix.rows, matrix.columns, rowOf, columnOf);
  const values = new Float64Array(pattern.column.length);
  matrix.values.forEach((value, k) => (values[slot[offset + k]] = value));
  return { linear: { ...pattern, values }, slot };
}

export function quadraticFunctions(program: QuadraticProgram): Functions {
  const { constant, cost, matrix, objectiveProducts, rowProducts } = program;
  const size = cost.length;
  // The rows' products come first, so that one index serves `row` and the arrays of all products.
  const products = [...rowProducts, ...objectiveProducts];
  const row = Int32Array.from(rowProducts.map((product) => product.row));
  const first = Int32Array.from(products.map((product) => product.first));
  const second = Int32Array.from(products.map((product) => product.second));
  const coefficient = Float64Array.from(products.map((product) => product.coefficient));
  const { linear, slot } = jacobianOf(program);
  const { pattern: lower, slot: hessianSlot } = fromCoordinates(size, size, first, second);
  const linearRows = new Uint8Array(matrix.rows).fill(1);
  for (const i of row) linearRows[i] = 0;

  return {
    objectiveDegree: objectiveProducts.length > 0 ? 'quadratic' : cost.some((c) => c !== 0) ? 'linear' : 'constant',
    linearRows,
    jacobianPattern: { rows: linear.rows, columns: size, rowStart: linear.rowStart, column: linear.column },
    hessianPattern: { lower, factors: emptyPattern(0, size) },
    objective(x) {
      let total = 0;
      for (let j = 0; j < size; j++) total += cost[j] * x[j];
      for (let k = row.length; k < first.length; k++) total += coefficient[k] * x[first[k]] * x[second[k]];
      return total + constant;
    },
    gradient(x, out) {
      out.set(cost);
      for (let k = row.length; k < first.length; k++) {
        out[first[k]] += coefficient[k] * x[second[k]];
        out[second[k]] += coefficient[k] * x[first[k]];
      }
    },
    constraints(x, out) {
      multiply(matrix, x, out);
      for (let k = 0; k < row.length; k++) out[row[k]] += coefficient[k] * x[first[k]] * x[second[k]];
    },
    jacobian(x, out) {
      out.set(linear.values);
      for (let k = 0; k < row.length; k++) {
        out[slot[2 * k]] += coefficient[k] * x[second[k]];
        out[slot[2 * k + 1]] += coefficient[k] * x[first[k]];
      }
    },
    hessian(_x, objectiveWeight, rowWeights, { lower: { values } }) {
      values.fill(0);
      for (let k = 0; k < first.length; k++) {
        const weight = k < row.length ? rowWeights[row[k]] : objectiveWeight;
        values[hessianSlot[k]] += (first[k] === second[k] ? 2 : 1) * weight * coefficient[k];
      }
    },
  };
}
