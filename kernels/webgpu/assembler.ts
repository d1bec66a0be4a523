import type { Assembler, Filling, Indices, TermCode, Terms } from '../assembler.js';
import type { Commands } from './commands.js';
import { NONE } from './layout.js';
import { placeOf, type GpuMatrix, type GpuVector, type Memory, type Range } from './memory.js';
import type { GpuPanel } from './panels.js';
import type { Pipelines } from './pipelines.js';

interface GpuTerms extends Terms {
  readonly pipeline: GPUComputePipeline;
  readonly count: number;
  readonly outputs: number;
  readonly inputs: Range;
  readonly rows: Range;
  readonly data: Range;
}

type GpuIndices = Indices & Range;

/** Assembly in f32. Each step is one dispatch. */
export class GpuAssembler implements Assembler {
  constructor(
    private readonly memory: Memory,
    private readonly commands: Commands,
    private readonly pipelines: Pipelines,
  ) {}

  async terms({ source, count, outputs, inputs, rows, data }: TermCode): Promise<GpuTerms> {
    const pipeline = await this.pipelines.terms(source);
    const { memory } = this;
    this.commands.flush();
    const ranges = { inputs: memory.indices(inputs), rows: memory.indices(rows), data: memory.entries(data) };
    return { kind: 'terms', pipeline, count, outputs, ...ranges };
  }

  indices(list: Int32Array): GpuIndices {
    this.commands.flush();
    return { kind: 'indices', ...this.memory.indices(list) };
  }

  knowsPanels(): boolean {
    return this.memory.panel !== undefined;
  }

  free(item: GpuTerms | GpuIndices): void {
    this.memory.give(item.kind === 'terms' ? [item.inputs, item.rows, item.data] : [item]);
  }

  upload(target: GpuVector, values: Float64Array, low?: GpuVector): void {
    this.commands.flush();
    this.memory.writeRounded(target, values, low);
  }

  evaluate(
    terms: GpuTerms,
    [high, low]: readonly [GpuVector, GpuVector],
    weights: GpuVector,
    out: GpuVector,
    at: number,
  ) {
    const { pipeline, count, outputs, inputs, rows, data } = terms;
    this.commands.add(pipeline, undefined, {
      length: count,
      option: rows.length > 1 ? 1 : 0,
      at: [high.start, low.start, weights.start, out.start + at],
      terms: [[rows.start, inputs.start, data.start, data.start + data.length]],
      // Each input is a place and two words of the point.
      entries: 3 * inputs.length + rows.length + data.length + outputs * count,
    });
  }

  fill(matrix: GpuMatrix | GpuPanel, { rule, from, source, transposed, row, left, right, diagonal }: Filling): void {
    const { column, values } = matrix;
    const isPanel = 'reduce' in matrix;
    const sides = isPanel ? [column.length, transposed ? matrix.rows.length : 0] : [0, 0];
    const [rows, sources] = [isPanel ? matrix.rows : row, source].map(
      (list) => (list as GpuIndices | undefined)?.start ?? NONE,
    );
    this.commands.add(this.pipelines.kernels.fill!, undefined, {
      length: values.length,
      option: rule,
      at: [from, left, right, diagonal].map(placeOf),
      terms: [[rows, column.start, values.start, sources, ...sides]],
      // The three lists, and the value.
      entries: 4 * values.length,
    });
  }
}
