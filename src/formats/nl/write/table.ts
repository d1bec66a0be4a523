import type { Callee } from '../../../model/graph/callee.js';
import { ifBelow, minus, over, plus, times, type Text } from './text.js';

/** A stretch of an axis on which a spline is one polynomial, in u = (x - origin) / step. */
interface Piece {
  readonly origin: number;
  readonly step: number;
  readonly degree: 1 | 3;
}

/** For each power of u, the weights of the values at u = 0, 1, ... in its coefficient. */
const WEIGHTS = {
  1: [
    [1, 0],
    [-1, 1],
  ],
  3: [
    [1, 0, 0, 0],
    [-11 / 6, 3, -3 / 2, 1 / 3],
    [1, -5 / 2, 2, -1 / 2],
    [-1 / 6, 1 / 2, -1 / 2, 1 / 6],
  ],
};

/** A table as a tree of choices with a polynomial at each leaf. */
export function tableText({ table, evaluate }: Callee, operands: readonly Text[]): Text {
  const { axes } = table!;
  /** Chooses among the pieces from `first` to `last` of the next axis. */
  const tree = (chosen: readonly Piece[], first: number, last: number): Text => {
    const a = chosen.length;
    if (a === axes.length) return polynomial(chosen, operands, (point) => evaluate(point, 0));
    if (first === last) return tree([...chosen, pieceOf(axes[a], first)], 0, axes[a + 1]?.length);
    const middle = (first + last) >> 1;
    return ifBelow(operands[a], axes[a][middle], tree(chosen, first, middle), tree(chosen, middle + 1, last));
  };
  return tree([], 0, axes[0].length);
}

/** The one that ends at point k. The first and the last are straight lines without end. */
function pieceOf(axis: Float64Array, k: number): Piece {
  const extent = axis.at(-1)! - axis[0];
  if (k === 0) return { origin: axis[0], step: -extent, degree: 1 };
  if (k === axis.length) return { origin: axis[k - 1], step: extent, degree: 1 };
  return { origin: axis[k - 1], step: (axis[k] - axis[k - 1]) / 3, degree: 3 };
}

/** By Horner's rule, axis after axis. */
function polynomial(
  [piece, ...others]: readonly Piece[],
  [x, ...rest]: readonly Text[],
  f: (point: number[]) => number,
): Text {
  if (!piece) return f([]);
  const { origin, step, degree } = piece;
  const coefficients = WEIGHTS[degree].map((weights) =>
    polynomial(others, rest, (point) =>
      weights.reduce((total, weight, u) => total + weight * f([origin + u * step, ...point]), 0),
    ),
  );
  const u = over(minus(x, origin), step);
  return coefficients.reduceRight((higher, coefficient) => plus(coefficient, times(u, higher)));
}
