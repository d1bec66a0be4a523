/** The entry point of the WebAssembly module. */
import '../../../../kernels/cpu/dense/host.as';
import './bytes.as';

export * from './code.as';
