/**
 * The singular value decomposition of a tall matrix: a QR factorization by Gram-Schmidt, done twice, and then the
 * one-sided rotations of M. R. Hestenes (1958) on R. Small singular values keep their digits however the columns are
 * scaled: J. Demmel and K. Veselić, "Jacobi's method is more accurate than QR" (1992).
 */
import { addScaled, dot, norm2, scale } from '../../linalg/vector.js';

const SWEEPS = 30;
/** A column that a second orthogonalization shortens this much lies in the span of the others. */
const DEPENDENT = 0.5;

/** The matrix times the unit vector `mix` is `image`. The images are orthogonal, and so are the mixes. */
export interface SingularPair {
  readonly mix: Float64Array;
  readonly image: Float64Array;
}

export function singularPairs(columns: readonly Float64Array[]): SingularPair[] {
  const { basis, triangle } = factor(columns);
  const mixes = triangle.map((column, j) => column.map((_, k) => Number(k === j)));
  for (let sweep = 0, isDone = false; sweep < SWEEPS && !isDone; sweep++) {
    isDone = true;
    for (let j = 1; j < triangle.length; j++) {
      for (let k = 0; k < j; k++) {
        const [a, b] = [triangle[k], triangle[j]];
        const [aa, bb, ab] = [dot(a, a), dot(b, b), dot(a, b)];
        if (!(Math.abs(ab) > a.length * Number.EPSILON * Math.sqrt(aa) * Math.sqrt(bb))) continue;
        isDone = false;
        const cotangent = (bb - aa) / (2 * ab);
        const tangent = (cotangent < 0 ? -1 : 1) / (Math.abs(cotangent) + Math.hypot(1, cotangent));
        rotate(a, b, tangent);
        rotate(mixes[k], mixes[j], tangent);
      }
    }
  }
  return mixes.map((mix, j) => ({ mix, image: combination(basis, triangle[j]) }));
}

export function combination(vectors: readonly Float64Array[], weights: ArrayLike<number>): Float64Array {
  const sum = new Float64Array(vectors[0].length);
  vectors.forEach((vector, k) => addScaled(sum, weights[k], vector));
  return sum;
}

/** Q and R, by columns. */
function factor(columns: readonly Float64Array[]) {
  const basis: Float64Array[] = [];
  const triangle = columns.map((column, j) => {
    const [rest, shares] = [column.slice(), new Float64Array(columns.length)];
    const orthogonalize = () => {
      basis.forEach((unit, k) => {
        const share = dot(unit, rest);
        addScaled(rest, -share, unit);
        shares[k] += share;
      });
      return norm2(rest);
    };
    const [first, second] = [orthogonalize(), orthogonalize()];
    shares[j] = second > DEPENDENT * first ? second : 0;
    scale(rest, shares[j] && 1 / shares[j]);
    basis.push(rest);
    return shares;
  });
  return { basis, triangle };
}

function rotate(a: Float64Array, b: Float64Array, tangent: number): void {
  const cosine = 1 / Math.hypot(1, tangent);
  const sine = cosine * tangent;
  for (let i = 0; i < a.length; i++) {
    const kept = a[i];
    a[i] = cosine * kept - sine * b[i];
    b[i] = sine * kept + cosine * b[i];
  }
}
