import accumulate from '../../shaders/accumulate.wgsl?raw';
import bindings from '../../shaders/bindings.wgsl?raw';
import advance from '../../shaders/cg-advance.wgsl?raw';
import turn from '../../shaders/cg-turn.wgsl?raw';
import combine from '../../shaders/combine.wgsl?raw';
import compare from '../../shaders/compare.wgsl?raw';
import elementary from '../../shaders/elementary.wgsl?raw';
import fill from '../../shaders/fill.wgsl?raw';
import normalize from '../../shaders/lanczos-normalize.wgsl?raw';
import orthogonalize from '../../shaders/lanczos-orthogonalize.wgsl?raw';
import longRows from '../../shaders/long-rows.wgsl?raw';
import enter from '../../shaders/nest-enter.wgsl?raw';
import leave from '../../shaders/nest-leave.wgsl?raw';
import doubleSingle from '../../shaders/real-double-single.wgsl?raw';
import single from '../../shaders/real-f32.wgsl?raw';
import reduce from '../../shaders/reduce.wgsl?raw';
import terms from '../../shaders/terms.wgsl?raw';
import { DeviceFault, type Precision } from '../backend.js';
import { firstLine } from '../drivers.js';
import type { Link } from './channel.js';
import { COMPUTE_STAGE, type Shape } from './layout.js';

const STEPS = { combine, accumulate, longRows, turn, advance, orthogonalize, normalize, enter, leave };
/** The cache of shapes is emptied at this size, so that a long-lived page does not collect pipelines without end. */
const MOST_CACHED_SHAPES = 500;

export interface Pipelines {
  /** `fill` exists in f32 alone. */
  readonly kernels: Record<keyof typeof STEPS, GPUComputePipeline> & { readonly fill?: GPUComputePipeline };
  /** Compiles a further step. */
  step(name: string, source: string): Promise<GPUComputePipeline>;
  /** The kernel for the terms of a shape. */
  terms(source: string): Promise<GPUComputePipeline>;
  /** The steps of a recurrence only read the matrices' entries. Assembly writes them, and has no state. */
  readonly memoryLayouts: { readonly step: GPUBindGroupLayout; readonly assembly: GPUBindGroupLayout };
  readonly stateLayout: GPUBindGroupLayout;
  readonly shape: Shape;
}

export async function compilePipelines(link: Link, precision: Precision, shape: Shape): Promise<Pipelines> {
  const { device } = link;
  const groupLayout = (...buffers: GPUBufferBindingLayout[]) =>
    device.createBindGroupLayout({
      entries: buffers.map((buffer, binding) => ({ binding, visibility: COMPUTE_STAGE, buffer })),
    });
  const [readable, writable] = [{ type: 'read-only-storage' }, { type: 'storage' }] as const;
  const memoryLayout = (entries: GPUBufferBindingLayout) =>
    groupLayout({ type: 'uniform', hasDynamicOffset: true }, readable, entries, writable);
  const memoryLayouts = { step: memoryLayout(readable), assembly: memoryLayout(writable) };
  const stateLayout = groupLayout({ type: 'uniform' }, writable, writable);
  const prelude = (access: string) => [
    `const THREADS = ${shape.threads}u;`,
    precision === 'f32' ? single : doubleSingle,
    bindings,
    compare,
    `@group(0) @binding(2) var<storage, ${access}> entries: array<Real>;`,
  ];

  const step = (name: string, source: string) => {
    const inner = name === 'enter' || name === 'leave' ? [stateLayout] : [];
    return compile(link, name, [...prelude('read'), reduce, source], [memoryLayouts.step, stateLayout, ...inner]);
  };
  const assembly = (name: string, ...sources: string[]) =>
    compile(link, name, [...prelude('read_write'), ...sources], [memoryLayouts.assembly]);
  const compiling = Object.entries(STEPS).map(async ([name, source]) => [name, await step(name, source)]);
  if (precision === 'f32') compiling.push(assembly('fill', fill).then((pipeline) => ['fill', pipeline]));

  const shapes = new Map<string, GPUComputePipeline>();
  return {
    kernels: Object.fromEntries(await Promise.all(compiling)),
    step,
    async terms(source) {
      const pipeline =
        shapes.get(source) ??
        (await assembly('terms', elementary, terms, `fn evaluate(t: u32, weight: f32) {\n${source}\n}`));
      if (shapes.size === MOST_CACHED_SHAPES) shapes.clear();
      shapes.set(source, pipeline);
      return pipeline;
    },
    memoryLayouts,
    stateLayout,
    shape,
  };
}

async function compile({ device, waits }: Link, name: string, parts: string[], bindGroupLayouts: GPUBindGroupLayout[]) {
  const layout = device.createPipelineLayout({ bindGroupLayouts });
  // Without a scope, an error would also be printed.
  device.pushErrorScope('validation');
  const module = device.createShaderModule({ code: parts.join('\n') });
  const [error, pipeline] = await waits.for(
    Promise.all([
      device.popErrorScope(),
      device.createComputePipelineAsync({ layout, compute: { module, entryPoint: 'main' } }).catch(String),
    ]),
  );
  if (typeof pipeline !== 'string') return pipeline;
  throw new DeviceFault(`the shader "${name}" did not compile: ${firstLine(error?.message ?? pipeline)}`);
}
