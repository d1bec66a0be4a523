import { compileKernel } from '../../kernels/wasm.js';
import code from './passes.as.ts?wasm';

/** In a file of its own, so that a small solve does not load the code. */
export function compiledPasses(): WebAssembly.Module | undefined {
  return compileKernel(code);
}
