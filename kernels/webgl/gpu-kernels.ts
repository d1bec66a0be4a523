import { WebGL2Kernel } from 'gpu.js/src/backend/web-gl2/kernel.js';
import { DeviceFault } from '../backend.js';
import { firstLine } from '../drivers.js';
import { LOST } from './context.js';
import { LONGEST_LOOP } from './layout.js';
import { declarations, gpuFunctions, NATIVE_FUNCTIONS, type GpuFunction, type Signatures } from './sources.js';
import type { Indices, Reals, Words } from './sources/language.js';
import type { Texture } from './texture.js';

export type KernelName = keyof Signatures;
type OnHost<T> = { [K in keyof T]: T[K] extends Words ? Words : T[K] extends Reals | Indices ? Texture : T[K] };
export type Arguments<Name extends KernelName> = OnHost<Parameters<Signatures[Name]>>;

const SETTINGS = {
  // Its tests of the hardware would hold a second context open. The probe with a known answer takes their place.
  validate: false,
  output: [1],
  dynamicOutput: true,
  dynamicArguments: true,
  pipeline: true,
  precision: 'single',
  tactic: 'precision',
  fixIntegerDivisionAccuracy: false,
  loopMaxIterations: LONGEST_LOOP,
  nativeFunctions: NATIVE_FUNCTIONS,
};

/** The gpu.js kernels of one precision. Each is compiled when first run, and then serves every size and solve. */
export class Kernels {
  private readonly functions: GpuFunction[];
  private readonly compiled = new Map<KernelName, WebGL2Kernel>();

  constructor(
    private readonly gl: WebGL2RenderingContext,
    readonly words: number,
  ) {
    this.functions = gpuFunctions(words);
  }

  /** `target` must be none of the values. */
  run<Name extends KernelName>(name: Name, target: Texture, values: Arguments<Name>): void {
    const kernel = this.compiled.get(name) ?? this.compile(name, values);
    // Left to itself, gpu.js makes a texture for each result, and resizes the canvas for each new length.
    kernel.framebuffer = target.framebuffer;
    kernel.texSize = kernel.maxTexSize = target.size;
    kernel.threadDim = target.dimensions;
    this.gl.viewport(0, 0, ...target.size);
    kernel.run(...values);
  }

  private compile(name: KernelName, values: readonly unknown[]): WebGL2Kernel {
    const { gl } = this;
    const { source, argumentTypes, returnType } = this.functions.find((entry) => entry.name === name)!;
    const functions = this.functions.filter(({ isKernel }) => !isKernel);
    const program = { functions, injectedNative: declarations(functions), argumentTypes, returnType };
    let kernel: WebGL2Kernel | undefined;
    try {
      kernel = new WebGL2Kernel(source, { ...SETTINGS, ...program, context: gl, canvas: gl.canvas });
      kernel.build(...values);
      if (!gl.getProgramParameter(kernel.program, gl.LINK_STATUS))
        throw new Error(`${gl.getProgramInfoLog(kernel.program)}`);
    } catch (error) {
      kernel?.destroy();
      const cause = firstLine(error instanceof Error ? error.message : String(error));
      throw new DeviceFault(gl.isContextLost() ? LOST : `the shader "${name}" did not compile: ${cause}`);
    }
    this.compiled.set(name, kernel);
    return kernel;
  }
}
