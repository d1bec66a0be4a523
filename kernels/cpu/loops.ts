import type { Pattern } from '../backend.js';

/** Numbers in the memory of one `Loops`. `data` is replaced when that memory grows. */
export interface Block {
  data: Float64Array;
}

export interface SparseBlock extends Block {
  readonly rows: number;
  /** To be called whenever `data` is handed out: products may work on a copy of it. */
  touch?(): void;
}

/** The f64 loops of the CPU back end, with the memory that they work on. */
export interface Loops<V extends Block = Block, M extends SparseBlock = SparseBlock> {
  vector(length: number): V;
  matrix(pattern: Pattern): M;
  free(block: V | M): void;
  /** out = factor A x + a u + b v. Returns out'w, or 0 without w. */
  multiply(out: V, factor: number, matrix: M, x: V, a: number, u?: V, b?: number, v?: V, w?: V): number;
  /** out = a u + b v. Returns out'w, or 0 without w. */
  add(out: V, a: number, u: V, b: number, v: V, w?: V): number;
  /** x += alpha p and r -= alpha q. Returns r'r. */
  advance(alpha: number, x: V, p: V, r: V, q: V): number;
  /** w -= alpha v + beta previous. Returns w'w. */
  subtract(w: V, alpha: number, v: V, beta: number, previous: V): number;
  /** The squared length of x + alpha p, in the norm of diag(weights). */
  reach(x: V, alpha: number, p: V, weights: V): number;
}

type PlainMatrix = SparseBlock & Pick<Pattern, 'rowStart' | 'column'>;

/** The JavaScript twin of `krylov.as.ts`, for small systems and for pages that forbid WebAssembly. */
export const plainLoops: Loops<Block, PlainMatrix> = {
  vector: (length) => ({ data: new Float64Array(length) }),
  matrix: ({ rows, rowStart, column }) => ({ data: new Float64Array(column.length), rows, rowStart, column }),
  free() {},

  multiply({ data: out }, factor, { rows, rowStart, column, data: values }, { data: x }, a, u, b = 0, v, w) {
    const first = u?.data;
    const second = v?.data;
    const partner = w?.data;
    let sum = 0;
    for (let i = 0, k = 0; i < rows; i++) {
      let total = 0;
      for (const end = rowStart[i + 1]; k < end; k++) total += values[k] * x[column[k]];
      total *= factor;
      if (first !== undefined) total += a * first[i];
      if (second !== undefined) total += b * second[i];
      out[i] = total;
      if (partner !== undefined) sum += total * partner[i];
    }
    return sum;
  },

  add({ data: out }, a, { data: u }, b, { data: v }, w) {
    const partner = w?.data;
    let sum = 0;
    for (let i = 0; i < out.length; i++) {
      const total = a * u[i] + b * v[i];
      out[i] = total;
      if (partner !== undefined) sum += total * partner[i];
    }
    return sum;
  },

  advance(alpha, { data: x }, { data: p }, { data: r }, { data: q }) {
    let sum = 0;
    for (let i = 0; i < x.length; i++) {
      x[i] += alpha * p[i];
      const residual = r[i] - alpha * q[i];
      r[i] = residual;
      sum += residual * residual;
    }
    return sum;
  },

  subtract({ data: w }, alpha, { data: v }, beta, { data: previous }) {
    let sum = 0;
    for (let i = 0; i < w.length; i++) {
      const rest = w[i] - alpha * v[i] - beta * previous[i];
      w[i] = rest;
      sum += rest * rest;
    }
    return sum;
  },

  reach({ data: x }, alpha, { data: p }, { data: weights }) {
    let sum = 0;
    for (let i = 0; i < x.length; i++) {
      const moved = x[i] + alpha * p[i];
      sum += moved * weights[i] * moved;
    }
    return sum;
  },
};
