/**
 * The seam between the Krylov recurrences and the hardware. A back end stores vectors, sparse matrices and the scalars
 * of a recurrence, and supplies seven steps. Steps are queued, take effect in order and return nothing: only `read`
 * waits. `cpu/workspace.ts` is the reference for every step.
 */
import type { Assembler } from './assembler.js';

export type BackendName = 'webgpu' | 'webgl' | 'cpu';
export const BACKEND_NAMES: Record<BackendName, string> = { webgpu: 'WebGPU', webgl: 'WebGL', cpu: 'CPU' };
export type Precision = 'f32' | 'double-single' | 'f64';

/** The relative error of one operation. */
export const ROUNDOFF: Record<Precision, number> = { f32: 2 ** -24, 'double-single': 2 ** -45, f64: 2 ** -53 };

export interface Adapter {
  readonly name: string;
  /** It runs on the CPU, so its times say nothing of a GPU. */
  readonly software: boolean;
}

/** A device's work, counted by its workspaces. */
export interface Traffic {
  dispatches: number;
  readbacks: number;
  bytesUploaded: number;
}

/** A device that serves the whole process. */
export interface Device {
  readonly name: Exclude<BackendName, 'cpu'>;
  readonly adapter: Adapter;
  /** What it has kernels for, cheapest first. The caller probes each before trusting it. */
  readonly precisions: readonly Precision[];
  open(precision: Precision, traffic: Traffic): Promise<Workspace>;
  /** Lets the workspaces that count in `traffic` take over each other's memory, until the function returned frees it. */
  recycle?(traffic: Traffic): () => void;
  /** The adapter that the system offers for saving power. */
  frugalAdapter?(): Promise<Adapter | undefined>;
}

/** A lost device, a failed allocation, a shader that does not compile. Whatever a back end throws is taken as one. */
export class DeviceFault extends Error {
  override readonly name = 'DeviceFault';
}

/** Compressed sparse rows. A row may have any length, 0 included. */
export interface Pattern {
  readonly rows: number;
  readonly columns: number;
  readonly rowStart: Int32Array;
  readonly column: Int32Array;
}

export interface Vector {
  readonly kind: 'vector';
  readonly length: number;
}

export interface Matrix {
  readonly kind: 'matrix';
}

/** The scalars of one recurrence: its `Status`, its `Limits` and its sums. */
export interface State {
  readonly kind: 'state';
}

/** Why a recurrence stopped. Once it has, its steps change no vector that `turn` or `advance` writes, nor its status. */
export const Stop = {
  running: 0,
  converged: 1,
  /** The direction's curvature is at most `flatness`. The step along it was not taken. */
  curvature: 2,
  /** The next step would leave the region, and was not taken. */
  boundary: 3,
  limit: 4,
  /** Too few iterations were queued for a nested recurrence. */
  starved: 5,
} as const;
export type Stop = (typeof Stop)[keyof typeof Stop];

export interface Limits {
  /** The squared length of a residual that is small enough. */
  readonly target: number;
  readonly maxIterations: number;
  /** The least p'Kp / p'p that counts as positive. */
  readonly flatness: number;
  /** Read only by steps that are given a `norm`. */
  readonly radiusSquared: number;
}

/** The squares of a smaller residual's entries underflow in f32. Beside a right side of length 1 it is rounding anyway. */
export const LEAST_TARGET = 2 ** -100;

export interface Status {
  stop: Stop;
  iterations: number;
  /** The `residual` sum, as the last `turn` saw it. */
  residual: number;
  /** The iterations of all nested recurrences, and of the longest one. */
  nestedIterations: number;
  longestNested: number;
}

/** The dot products that one step leaves in a state for a later one. */
export type Sum = 'curvature' | 'residual' | 'preconditioned';

export type Addend = readonly [coefficient: number, Vector];

/** out = factor (A x + B y) + a u + b v, with every term optional. `out` may be u or v, but neither x nor y. */
export interface Combination {
  readonly out: Vector;
  /** At most two. */
  readonly products?: readonly (readonly [Matrix, Vector])[];
  /** Default 1. */
  readonly factor?: number;
  /** At most two. */
  readonly addends?: readonly Addend[];
  /** Leaves the dot product of the new `out` with this vector, which may be `out`, in the named sum. */
  readonly sum?: readonly [Sum, Vector];
}

export interface CgVectors {
  readonly x: Vector;
  readonly r: Vector;
  /** The preconditioned residual: `r` itself when there is no preconditioner. */
  readonly z: Vector;
  readonly p: Vector;
  /** K p */
  readonly q: Vector;
  /** The diagonal N of a trust region x'Nx <= radiusSquared. */
  readonly norm?: Vector;
}

/** The memory of one solver on one back end. Workspaces share nothing, so that solves may interleave. */
export interface Workspace {
  readonly backend: BackendName;
  readonly precision: Precision;

  /** Its entries are arbitrary until written. The length is at least 1. */
  vector(length: number): Vector;
  matrix(pattern: Pattern): Matrix;
  /** Present where a matrix that is a `Panel` has kernels that must be loaded. Those made afterward use them. */
  loadPanels?(): Promise<void>;
  state(): State;
  free(item: Vector | Matrix): void;
  /** `fill` is called at once and sets every entry, of a matrix in the pattern's order. It must not allocate here. */
  write(target: Vector | Matrix, fill: (values: Float64Array) => void): void;
  /** Sets a state running, with all counts zero. */
  begin(state: State, limits: Limits): void;

  /** Once the state has stopped, what this leaves in `out` and in the sum is arbitrary. */
  combine(state: State, combination: Combination): void;
  /** out += the addends, of which there may be many. Present where that beats a `combine` for each. */
  accumulate?(state: State, out: Vector, addends: readonly Addend[]): void;
  /**
   * CG's new direction. Stops as `converged` if residual <= target, else as `limit` if iterations >= maxIterations.
   * Otherwise, with rz the `preconditioned` sum (the `residual` sum when z is r): p = z + (rz / previous rz) p, or
   * p = z at iteration 0. Keeps rz and p'p for `advance`, and with a norm also p'Np, x'Np and x'Nx.
   */
  turn(state: State, vectors: CgVectors): void;
  /**
   * CG's step, which counts one iteration even when it stops. Stops as `curvature` unless the `curvature` sum exceeds
   * flatness p'p. With alpha = rz / curvature, stops as `boundary` if x + alpha p is not inside the region. Otherwise
   * x += alpha p, r -= alpha q, and the `residual` sum is r'r.
   */
  advance(state: State, vectors: CgVectors): void;
  /**
   * Lanczos, first half. With alpha the `curvature` sum: w -= alpha v + beta previous (no `previous` at iteration 0),
   * and the `residual` sum is w'w.
   */
  orthogonalize(state: State, w: Vector, v: Vector, previous: Vector): void;
  /**
   * Lanczos, second half. With beta^2 the sum named by `length` and k the iterations so far: log[2k] = alpha,
   * log[2k + 1] = beta, and one iteration is counted. Stops as `converged` if beta^2 <= target (alpha^2 + previous
   * beta^2 + the `residual` sum); otherwise w /= beta. Once the state has stopped, the log stays as it is.
   */
  normalize(state: State, w: Vector, log: Vector, length: Sum): void;
  /**
   * Begins `inner` with its target multiplied by outer's `residual` sum. If `outer` has stopped, `inner` has too, after
   * no iterations. A device raises the product to `LEAST_TARGET`.
   */
  enter(inner: State, outer: State, limits: Limits): void;
  /** Adds inner's iterations to a running outer's nested counts, and stops it as `starved` if inner still runs. */
  leave(inner: State, outer: State): void;

  /** One readback: waits for all queued steps, and fills each array from the start of its vector. */
  read(state: State, vectors?: readonly (readonly [Vector, Float64Array])[]): Promise<Status>;
  /** Present when steps take effect at once and in the host's memory, so that looking costs nothing. */
  readonly host?: HostAccess;
  /** Present when the back end can evaluate terms and make the values of matrices. */
  readonly assembler?: Assembler;
  /** A `read` that is still under way then fills no array. */
  dispose(): void;
}

export interface HostAccess {
  /** The entries themselves. Valid until the workspace next allocates. */
  view(item: Vector | Matrix): Float64Array;
  status(state: State): Readonly<Status & Record<Sum, number>>;
}
