import type { Addend, CgVectors, Combination, Limits, Matrix, Pattern, Precision } from '../backend.js';
import type { Status, Sum, Vector, Workspace } from '../backend.js';
import { decodeNumbers } from '../words.js';
import { GpuAssembler } from './assembler.js';
import type { Channel } from './channel.js';
import { Commands, GpuState } from './commands.js';
import { decodeStatus, encodeState, MOST_ADDENDS, STATE_BYTES, SUM_INDEX, TURN_SUMS } from './layout.js';
import { Memory, placeOf, type GpuMatrix, type GpuVector } from './memory.js';
import type { GpuPanel } from './panels.js';
import type { Pipelines } from './pipelines.js';

const { curvature: CURVATURE, residual: RESIDUAL } = SUM_INDEX;
/** An entry of a product reads its value, its column and the vector there. */
const READS_AN_ENTRY = 3;

/** The WebGPU back end. A step is one dispatch, and one more for each matrix with long rows and each panel. */
export class GpuWorkspace implements Workspace {
  readonly backend = 'webgpu';
  readonly assembler?: GpuAssembler;
  private readonly kernels: Pipelines['kernels'];
  private readonly memory: Memory;
  private readonly commands: Commands;

  constructor(
    private readonly channel: Channel,
    private readonly pipelines: Pipelines,
    readonly precision: Precision,
  ) {
    this.memory = new Memory(channel, precision === 'f32' ? 1 : 2);
    this.commands = new Commands(channel, pipelines, this.memory);
    this.kernels = pipelines.kernels;
    if (this.kernels.fill) this.assembler = new GpuAssembler(this.memory, this.commands, pipelines);
  }

  vector(length: number): Vector {
    return this.memory.vector(length);
  }

  // An upload overtakes the dispatches that are not yet submitted, so whatever uploads flushes first.

  matrix(pattern: Pattern): Matrix {
    this.commands.flush();
    return this.memory.panel?.(pattern) ?? this.memory.matrix(pattern);
  }

  async loadPanels(): Promise<void> {
    const { pipelines, memory, commands } = this;
    memory.panel ??= await (await import('./panels.js')).openPanels(pipelines, memory, commands);
  }

  write(target: GpuVector | GpuMatrix, fill: (values: Float64Array) => void): void {
    this.commands.flush();
    this.memory.write(target, fill);
  }

  begin(state: GpuState, limits: Limits): void {
    this.commands.flush();
    this.channel.upload(state.buffer, 0, encodeState(limits), 0, STATE_BYTES);
  }

  state(): GpuState {
    return new GpuState(this.channel, this.pipelines.stateLayout, 4 * this.memory.words);
  }

  free(item: GpuVector | GpuMatrix | GpuPanel): void {
    if ('reduce' in item) item.free();
    else this.memory.free(item);
  }

  combine(state: GpuState, { out, products = [], factor = 1, addends = [], sum }: Combination): void {
    let entries = 0;
    const terms = products.map((product) => {
      const [matrix, input] = (product[0] as GpuPanel).reduce?.(state, product[1] as GpuVector) ?? product;
      const { rowStart, column, values, partials, segments } = matrix as GpuMatrix;
      const groups = segments.length / 2;
      const term = [rowStart.start, column.start, values.start, placeOf(input), partials.start, segments.start, groups];
      const own = rowStart.length + READS_AN_ENTRY * column.length;
      if (groups > 0) this.commands.add(this.kernels.longRows, state, { groups, terms: [term], entries: own });
      entries += own;
      return term;
    });
    const [u, v] = addends;
    const at = [out, u?.[1], v?.[1], sum?.[1]].map(placeOf);
    const factors = [factor, u?.[0] ?? 0, v?.[0] ?? 0];
    const option = sum && SUM_INDEX[sum[0]];
    const dispatch = { length: out.length, option, at, factors, terms, entries };
    const groups = this.commands.add(this.kernels.combine, state, dispatch);
    if (option !== undefined) state.counts[option] = groups;
  }

  accumulate(state: GpuState, out: Vector, all: readonly Addend[]): void {
    for (let first = 0; first < all.length; first += MOST_ADDENDS) {
      const addends = all.slice(first, first + MOST_ADDENDS).map(([a, u]) => [a, placeOf(u)] as const);
      const dispatch = { length: out.length, option: addends.length, at: [placeOf(out)], addends };
      this.commands.add(this.kernels.accumulate, state, dispatch);
    }
  }

  turn(state: GpuState, { x, r, z, p, norm }: CgVectors): void {
    const option = z === r ? RESIDUAL : SUM_INDEX.preconditioned;
    const dispatch = { length: x.length, option, gather: [RESIDUAL, option], at: [x, z, p, norm].map(placeOf) };
    state.counts[TURN_SUMS] = this.commands.add(this.kernels.turn, state, dispatch);
    state.swap();
  }

  advance(state: GpuState, { x, r, p, q, norm }: CgVectors): void {
    const dispatch = {
      length: x.length,
      option: norm ? 1 : 0,
      gather: [CURVATURE, TURN_SUMS],
      at: [x, r, p, q].map(placeOf),
    };
    state.counts[RESIDUAL] = this.commands.add(this.kernels.advance, state, dispatch);
    state.swap();
  }

  orthogonalize(state: GpuState, w: Vector, v: Vector, previous: Vector): void {
    const dispatch = { length: w.length, gather: [CURVATURE], at: [w, v, previous].map(placeOf) };
    state.counts[RESIDUAL] = this.commands.add(this.kernels.orthogonalize, state, dispatch);
    state.swap();
  }

  normalize(state: GpuState, w: Vector, log: Vector, length: Sum): void {
    const option = SUM_INDEX[length];
    const dispatch = { length: w.length, option, gather: [RESIDUAL, option], at: [w, log].map(placeOf) };
    this.commands.add(this.kernels.normalize, state, dispatch);
    state.swap();
  }

  enter(inner: GpuState, outer: GpuState, { target, flatness, radiusSquared, maxIterations }: Limits): void {
    const factors = [target, flatness, radiusSquared];
    this.commands.add(this.kernels.enter, outer, { inner, option: maxIterations, gather: [RESIDUAL], factors });
    inner.swap();
  }

  leave(inner: GpuState, outer: GpuState): void {
    this.commands.add(this.kernels.leave, outer, { inner });
    outer.swap();
  }

  async read(state: GpuState, vectors: readonly (readonly [Vector, Float64Array])[] = []): Promise<Status> {
    this.commands.flush();
    const { words } = this.memory;
    const spans = vectors.map(([vector, out]) => this.memory.span(vector as GpuVector, out.length));
    return this.channel.download([{ buffer: state.buffer, offset: 0, bytes: STATE_BYTES }, ...spans], (bytes) => {
      let at = STATE_BYTES;
      for (const [, out] of vectors) {
        decodeNumbers(new Float32Array(bytes, at, words * out.length), words, out);
        at += 4 * words * out.length;
      }
      return decodeStatus(bytes);
    });
  }

  dispose(): void {
    this.channel.dispose();
  }
}
