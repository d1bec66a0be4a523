import { plainRuntime, type RuntimeOptions } from '../../../kernels/cpu/dense/host.js';
import { PlainKernels } from '../../../kernels/cpu/dense/plain.js';
import * as portable from './portable.as.js';

/** The portable code as plain JavaScript. */
export function twinRuntime(options: RuntimeOptions) {
  return plainRuntime(portable, options, (numbers, indices) => new PlainKernels(numbers, indices));
}
