/** The numbers that the host and the kernels share. A kernel's source gets their values in place of their names. */
import { Stop } from '../backend.js';

export { LEAST_TARGET } from '../backend.js';

export const RUNNING = Stop.running;
export const CONVERGED = Stop.converged;
export const CURVATURE = Stop.curvature;
export const BOUNDARY = Stop.boundary;
export const LIMIT = Stop.limit;
export const STARVED = Stop.starved;

// A state is a texture with these fields.
export const STOP = 0;
export const ITERATIONS = 1;
export const NESTED_ITERATIONS = 2;
export const LONGEST_NESTED = 3;
export const RESIDUAL = 4;
export const TARGET = 5;
export const FLATNESS = 6;
export const RADIUS_SQUARED = 7;
export const MAX_ITERATIONS = 8;
export const RZ = 9;
export const ALPHA = 10;
export const BETA = 11;
export const FIELD_COUNT = 12;

/** No fragment loops further: gpu.js needs a bound, and a driver resets a GPU whose draw takes too long. */
export const LONGEST_LOOP = 256;
