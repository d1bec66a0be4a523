import type { State } from '../backend.js';
import { MOST_SUBMITTED_BYTES } from '../drivers.js';
import type { Channel } from './channel.js';
import {
  ADDEND_WORDS,
  MOST_GROUPS,
  NONE,
  STATE_BYTES,
  STEP,
  STEP_WORDS,
  SUM_COUNT,
  TERM_WORDS,
  USAGE,
} from './layout.js';
import type { Memory } from './memory.js';
import type { Pipelines } from './pipelines.js';

/** The most dispatches of one submission. */
const CAPACITY = 512;

/** A state's two buffers. A kernel reads the current one and writes the other. */
export class GpuState implements State {
  readonly kind = 'state';
  /** How many partial sums each sum consists of. */
  readonly counts = [0, 0, 0, 0];
  private readonly buffers: GPUBuffer[];
  private readonly groups: GPUBindGroup[];
  private side = 0;

  constructor(channel: Channel, layout: GPUBindGroupLayout, realBytes: number) {
    const usage = USAGE.uniform | USAGE.storage | USAGE.copySource | USAGE.copyTarget;
    this.buffers = [channel.allocate(STATE_BYTES, usage), channel.allocate(STATE_BYTES, usage)];
    const sums = channel.allocate(SUM_COUNT * MOST_GROUPS * realBytes, USAGE.storage);
    this.groups = [0, 1].map((side) => {
      const entries = [this.buffers[side], this.buffers[1 - side], sums].map((buffer, binding) => ({
        binding,
        resource: { buffer },
      }));
      return channel.guarded(() => channel.device.createBindGroup({ layout, entries }));
    });
  }

  get buffer(): GPUBuffer {
    return this.buffers[this.side];
  }

  get group(): GPUBindGroup {
    return this.groups[this.side];
  }

  swap(): void {
    this.side = 1 - this.side;
  }
}

/** The fields of `Step` in shaders/bindings.wgsl. */
export interface Dispatch {
  readonly length?: number;
  readonly groups?: number;
  readonly option?: number;
  /** The indices of the sums to gather. */
  readonly gather?: readonly number[];
  readonly at?: readonly number[];
  readonly factors?: readonly number[];
  readonly terms?: readonly (readonly number[])[];
  /** Pairs of a coefficient and a place. */
  readonly addends?: readonly (readonly [number, number])[];
  readonly inner?: GpuState;
  /** The indices and numbers that it reads or writes beyond the vectors in `at` and `addends`. */
  readonly entries?: number;
}

interface Queued {
  readonly kernel: GPUComputePipeline;
  readonly groups: number;
  readonly state?: GPUBindGroup;
  readonly inner?: GPUBindGroup;
}

type MemoryGroups = Record<keyof Pipelines['memoryLayouts'], GPUBindGroup>;

const EMPTY = [] as const;

/** Collects dispatches and their arguments, and submits them together. */
export class Commands {
  private readonly words = new Uint32Array(CAPACITY * STEP_WORDS);
  private readonly floats = new Float32Array(this.words.buffer);
  private readonly queued: Queued[] = [];
  private queuedBytes = 0;
  private readonly steps: GPUBuffer;
  private bound?: { buffers: GPUBuffer[]; groups: MemoryGroups };

  constructor(
    private readonly channel: Channel,
    private readonly pipelines: Pipelines,
    private readonly memory: Memory,
  ) {
    this.steps = channel.allocate(this.words.byteLength, USAGE.uniform | USAGE.copyTarget);
  }

  /** Returns the number of workgroups. A kernel of assembly has no state. */
  add(kernel: GPUComputePipeline, state: GpuState | undefined, dispatch: Dispatch): number {
    const { words } = this;
    const { length = 1, option = 0, gather = EMPTY, at = EMPTY, factors = EMPTY, terms = EMPTY } = dispatch;
    const { mostGroups, entriesPerGroup } = this.pipelines.shape;
    const groups = Math.min(mostGroups, dispatch.groups ?? Math.ceil(length / entriesPerGroup));
    if (groups === 0) return 0;
    const bytes = this.bytesOf(dispatch);
    if (this.queued.length === CAPACITY || this.queuedBytes + bytes > MOST_SUBMITTED_BYTES) this.flush();
    this.queuedBytes += bytes;
    const base = this.queued.length * STEP_WORDS;
    words[base + STEP.length] = length;
    words[base + STEP.groups] = groups;
    words[base + STEP.option] = option;
    words[base + STEP.termCount] = terms.length;
    for (let sum = 0; sum < STEP.at - STEP.counts; sum++) words[base + STEP.counts + sum] = 0;
    for (const sum of gather) words[base + STEP.counts + sum] = state!.counts[sum];
    this.putWords(base + STEP.at, at);
    for (let k = 0; k < factors.length; k++) this.putNumber(base + STEP.factors + 2 * k, factors[k]);
    for (let k = 0; k < terms.length; k++) this.putWords(base + STEP.terms + k * TERM_WORDS, terms[k]);
    dispatch.addends?.forEach(([coefficient, place], k) => {
      this.putNumber(base + STEP.addends + k * ADDEND_WORDS, coefficient);
      words[base + STEP.addends + k * ADDEND_WORDS + 2] = place;
    });
    this.queued.push({ kernel, groups, state: state?.group, inner: dispatch.inner?.group });
    return groups;
  }

  /** A bound on a dispatch's traffic, as if it both read and wrote each vector. */
  private bytesOf({ length = 1, at = EMPTY, addends = EMPTY, entries = 0 }: Dispatch): number {
    let passes = addends.length;
    for (const place of at) if (place !== NONE) passes += 2;
    return 4 * this.memory.words * (passes * length + entries);
  }

  private putWords(at: number, values: readonly number[]): void {
    for (let k = 0; k < values.length; k++) this.words[at + k] = values[k];
  }

  private putNumber(at: number, value: number): void {
    this.floats[at] = value;
    this.floats[at + 1] = value - Math.fround(value);
  }

  flush(): void {
    const { channel, queued } = this;
    if (queued.length === 0) return;
    this.memory.settle();
    const memory = this.memoryGroups();
    channel.upload(this.steps, 0, this.words.buffer, 0, 4 * STEP_WORDS * queued.length);
    channel.submit((encoder) => {
      const pass = encoder.beginComputePass();
      for (let k = 0; k < queued.length; k++) {
        const { kernel, groups, state, inner } = queued[k];
        const last = k > 0 ? queued[k - 1] : undefined;
        // Each call crosses into the driver, so what is bound already is left.
        if (kernel !== last?.kernel) pass.setPipeline(kernel);
        pass.setBindGroup(0, state ? memory.step : memory.assembly, [4 * STEP_WORDS * k]);
        if (state && state !== last?.state) pass.setBindGroup(1, state);
        if (inner) pass.setBindGroup(2, inner);
        pass.dispatchWorkgroups(groups);
      }
      pass.end();
    });
    channel.traffic.dispatches += queued.length;
    queued.length = this.queuedBytes = 0;
  }

  private memoryGroups(): MemoryGroups {
    const buffers = this.memory.arenas.map((arena) => arena.buffer());
    if (this.bound?.buffers.every((buffer, k) => buffer === buffers[k])) return this.bound.groups;
    const resources = [{ buffer: this.steps, size: 4 * STEP_WORDS }, ...buffers.map((buffer) => ({ buffer }))];
    const entries = resources.map((resource, binding) => ({ binding, resource }));
    const { channel } = this;
    const { step, assembly } = this.pipelines.memoryLayouts;
    const group = (layout: GPUBindGroupLayout) =>
      channel.guarded(() => channel.device.createBindGroup({ layout, entries }));
    this.bound = { buffers, groups: { step: group(step), assembly: group(assembly) } };
    return this.bound.groups;
  }
}
