import { Stop } from '../backend.js';
import type { CgVectors, Combination, HostAccess, Limits, Matrix, Pattern } from '../backend.js';
import type { State, Status, Sum, Vector, Workspace } from '../backend.js';
import type { Block, Loops, SparseBlock } from './loops.js';

interface CpuVector extends Vector {
  readonly block: Block;
}

interface CpuMatrix extends Matrix {
  readonly block: SparseBlock;
}

class CpuState implements State, Status {
  readonly kind = 'state';
  limits: Limits = { target: 0, maxIterations: 0, flatness: 0, radiusSquared: 0 };
  stop: Stop = Stop.running;
  iterations = 0;
  nestedIterations = 0;
  longestNested = 0;
  curvature = 0;
  residual = 0;
  preconditioned = 0;
  rz = 0;
  pp = 0;
  alpha = 0;
  beta = 0;
}

const NONE = [] as const;

/** The f64 back end. Each step takes effect at once. */
export class CpuWorkspace implements Workspace, HostAccess {
  readonly backend = 'cpu';
  readonly precision = 'f64';
  readonly host: HostAccess = this;

  constructor(private readonly loops: Loops) {}

  vector(length: number): CpuVector {
    return { kind: 'vector', length, block: this.loops.vector(length) };
  }

  matrix(pattern: Pattern): CpuMatrix {
    return { kind: 'matrix', block: this.loops.matrix(pattern) };
  }

  state(): State {
    return new CpuState();
  }

  free(item: CpuVector | CpuMatrix): void {
    this.loops.free(item.block);
  }

  write(target: CpuVector | CpuMatrix, fill: (values: Float64Array) => void): void {
    fill(this.view(target));
  }

  view(item: CpuVector | CpuMatrix): Float64Array {
    if (item.kind === 'matrix') item.block.touch?.();
    return item.block.data;
  }

  status(state: CpuState): CpuState {
    return state;
  }

  begin(state: CpuState, limits: Limits): void {
    state.limits = limits;
    state.stop = Stop.running;
    state.iterations = state.nestedIterations = state.longestNested = state.beta = 0;
  }

  combine(state: CpuState, { out, products = NONE, factor = 1, addends = NONE, sum }: Combination): void {
    if (state.stop) return;
    const { loops } = this;
    const target = block(out);
    const partner = sum && block(sum[1]);
    const a = addends.length > 0 ? addends[0][0] : 0;
    const u = addends.length > 0 ? block(addends[0][1]) : undefined;
    const b = addends.length > 1 ? addends[1][0] : 0;
    const v = addends.length > 1 ? block(addends[1][1]) : undefined;
    let total = 0;
    if (products.length === 0) {
      if (u) total = loops.add(target, a, u, b, v ?? u, partner);
      else target.data.fill(0);
    }
    for (let k = 0; k < products.length; k++) {
      const matrix = (products[k][0] as CpuMatrix).block;
      const x = block(products[k][1]);
      const w = k === products.length - 1 ? partner : undefined;
      if (k === 0) total = loops.multiply(target, factor, matrix, x, a, u, b, v, w);
      else total = loops.multiply(target, factor, matrix, x, 1, target, 0, undefined, w);
    }
    if (sum) state[sum[0]] = total;
  }

  turn(state: CpuState, { r, z, p }: CgVectors): void {
    if (state.stop) return;
    if (state.residual <= state.limits.target) state.stop = Stop.converged;
    else if (state.iterations >= state.limits.maxIterations) state.stop = Stop.limit;
    if (state.stop) return;
    const rz = z === r ? state.residual : state.preconditioned;
    const first = state.iterations === 0;
    state.pp = this.loops.add(block(p), 1, block(z), first ? 0 : rz / state.rz, block(first ? z : p), block(p));
    state.rz = rz;
  }

  advance(state: CpuState, { x, r, p, q, norm }: CgVectors): void {
    if (state.stop) return;
    state.iterations++;
    const alpha = state.rz / state.curvature;
    if (!(state.curvature > state.limits.flatness * state.pp)) state.stop = Stop.curvature;
    else if (norm && this.loops.reach(block(x), alpha, block(p), block(norm)) >= state.limits.radiusSquared)
      state.stop = Stop.boundary;
    else state.residual = this.loops.advance(alpha, block(x), block(p), block(r), block(q));
  }

  orthogonalize(state: CpuState, w: CpuVector, v: CpuVector, previous: CpuVector): void {
    if (state.stop) return;
    state.alpha = state.curvature;
    const older = state.iterations === 0 ? v : previous;
    state.residual = this.loops.subtract(w.block, state.alpha, v.block, state.beta, older.block);
  }

  normalize(state: CpuState, w: CpuVector, log: CpuVector, length: Sum): void {
    if (state.stop) return;
    const extent = state.alpha ** 2 + state.beta ** 2 + state.residual;
    state.beta = Math.sqrt(state[length]);
    log.block.data[2 * state.iterations] = state.alpha;
    log.block.data[2 * state.iterations + 1] = state.beta;
    state.iterations++;
    if (state[length] <= state.limits.target * extent) state.stop = Stop.converged;
    else this.loops.add(w.block, 1 / state.beta, w.block, 0, w.block);
  }

  enter(inner: CpuState, outer: CpuState, limits: Limits): void {
    this.begin(inner, { ...limits, target: limits.target * outer.residual });
    inner.stop = outer.stop;
  }

  leave(inner: CpuState, outer: CpuState): void {
    if (outer.stop) return;
    outer.nestedIterations += inner.iterations;
    outer.longestNested = Math.max(outer.longestNested, inner.iterations);
    if (!inner.stop) outer.stop = Stop.starved;
  }

  async read(state: CpuState, vectors: readonly (readonly [Vector, Float64Array])[] = NONE): Promise<Status> {
    for (const [vector, out] of vectors) {
      const { data } = block(vector);
      out.set(out.length < data.length ? data.subarray(0, out.length) : data);
    }
    const { stop, iterations, residual, nestedIterations, longestNested } = state;
    return { stop, iterations, residual, nestedIterations, longestNested };
  }

  dispose(): void {}
}

function block(vector: Vector): Block {
  return (vector as CpuVector).block;
}
