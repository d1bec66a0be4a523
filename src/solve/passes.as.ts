/** Every pass that linalg/arena.ts may run, as one WebAssembly module. */
import '../../kernels/cpu/dense/host.as';
import '../linalg/flags.as';

export * from '../globalization/barrier.as';
export * from '../linalg/krylov/assembly/outline.as';
export * from '../linalg/krylov/system/rescaled.as';
export * from '../linalg/krylov/system/scales.as';
export * from '../linalg/sparse.as';
export * from '../linalg/vector.as';
export * from '../methods/shifted-barrier/rows.as';
export * from '../methods/shifted-barrier/sides.as';
export * from '../model/compile/projection.as';
export * from '../problem/bounds.as';
export * from '../problem/magnitudes.as';
export * from '../steps/composite-step.as';
export * from '../steps/dogleg.as';
export * from '../steps/interior.as';
export * from '../steps/newton-system.as';
export * from '../steps/sides.as';
export * from '../steps/slacks.as';
export * from './check/activity.as';
export * from './check/certificate.as';
export * from './check/trials/second-order.as';
