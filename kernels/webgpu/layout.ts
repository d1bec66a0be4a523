/** The host's side of shaders/bindings.wgsl. */
import type { Limits, Status, Stop, Sum } from '../backend.js';

export const MOST_GROUPS = 512;

/** How a dispatch is spread. */
export interface Shape {
  readonly threads: number;
  readonly mostGroups: number;
  /** A further workgroup must have this many entries, to pay for its share of the reductions. */
  readonly entriesPerGroup: number;
}

export const HARDWARE_SHAPE: Shape = { threads: 128, mostGroups: MOST_GROUPS, entriesPerGroup: 256 };
/** A software adapter runs a barrier as one coroutine for every four threads, at some microseconds each. */
export const SOFTWARE_SHAPE: Shape = { threads: 8, mostGroups: 16, entriesPerGroup: 1024 };

export const NONE = 0xffffffff;
export const LONG_ROW = 256;
export const SEGMENT = 4096;

export const SUM_INDEX: Record<Sum, number> = { curvature: 0, residual: 1, preconditioned: 2 };
/** The index of the count that `turn`'s four sums share. */
export const TURN_SUMS = 3;
export const SUM_COUNT = 8;

/** The words of `Step`. Steps lie 256 bytes apart, the largest alignment that a device may ask of a uniform. */
export const STEP = {
  length: 0,
  groups: 1,
  option: 2,
  termCount: 3,
  counts: 4,
  at: 8,
  factors: 12,
  terms: 20,
  addends: 36,
} as const;
export const TERM_WORDS = 8;
export const ADDEND_WORDS = 4;
export const MOST_ADDENDS = 7;
export const STEP_WORDS = 64;
export const STATE_BYTES = 64;

/** WebGPU's flags. Node has them only inside Dawn's module. */
export const USAGE = { mapRead: 0x1, copySource: 0x4, copyTarget: 0x8, uniform: 0x40, storage: 0x80 } as const;
export const MAP_READ = 0x1;
export const COMPUTE_STAGE = 0x4;

export function encodeState({ target, flatness, radiusSquared, maxIterations }: Limits): ArrayBuffer {
  const bytes = new ArrayBuffer(STATE_BYTES);
  new Float32Array(bytes).set([target, flatness, radiusSquared], 5);
  new Uint32Array(bytes)[8] = maxIterations;
  return bytes;
}

export function decodeStatus(bytes: ArrayBuffer): Status {
  const [stop, iterations, nestedIterations, longestNested] = new Uint32Array(bytes, 0, 4);
  return {
    stop: stop as Stop,
    iterations,
    nestedIterations,
    longestNested,
    residual: new Float32Array(bytes, 16, 1)[0],
  };
}
