/** Dense matrices on the device, without an index for each entry. This file loads when one is first met. */
import source from '../../shaders/panel-rows.wgsl?raw';
import type { Matrix, Pattern } from '../backend.js';
import { panelOf, type Panel } from '../panel.js';
import type { Commands, GpuState } from './commands.js';
import { SUM_COUNT } from './layout.js';
import type { GpuMatrix, GpuVector, Memory, Range } from './memory.js';
import type { Pipelines } from './pipelines.js';

/** The most entries of a segment. Sixteen threads take 32 each. */
const LONGEST_SEGMENT = 512;

const kernels = new WeakMap<Pipelines, GPUComputePipeline>();

/** Makes the matrix of a pattern, if that is a panel. */
export type PanelMaker = (pattern: Pattern) => GpuPanel | undefined;

export async function openPanels(pipelines: Pipelines, memory: Memory, commands: Commands): Promise<PanelMaker> {
  const kernel = kernels.get(pipelines) ?? (await pipelines.step('panel-rows', source));
  kernels.set(pipelines, kernel);
  return (pattern) => {
    const panel = panelOf(pattern);
    return panel && new GpuPanel(pattern.rows, panel, kernel, memory, commands);
  };
}

export class GpuPanel implements Matrix {
  readonly kind = 'matrix';
  readonly values: Range;
  /** The numbers of its rows, and of its columns. */
  readonly rows: Range;
  readonly column: Range;
  private readonly segmentsPerRow: number;
  private readonly partials: GpuVector;
  /** The matrix of ones that adds up each row's segments. */
  private readonly summation: GpuMatrix;

  constructor(
    allRows: number,
    { rows, columns }: Panel,
    private readonly kernel: GPUComputePipeline,
    private readonly memory: Memory,
    private readonly commands: Commands,
  ) {
    const perRow = (this.segmentsPerRow = Math.ceil(columns.length / LONGEST_SEGMENT));
    const segments = rows.length * perRow;
    const rowStart = new Int32Array(allRows + 1);
    for (const i of rows) rowStart[i + 1] = perRow;
    for (let i = 0; i < allRows; i++) rowStart[i + 1] += rowStart[i];
    const column = new Int32Array(segments).map((_, k) => k);
    const ones = new Float32Array(memory.words * segments).map((_, k) => Number(k % memory.words === 0));

    this.values = memory.room(rows.length * columns.length);
    [this.rows, this.column] = [memory.indices(rows), memory.indices(columns)];
    this.partials = memory.vector(segments);
    this.summation = memory.matrix({ rows: allRows, columns: segments, rowStart, column }, ones);
  }

  /** Queues the products of its segments with x, and returns the sparse product that is left to do. */
  reduce(state: GpuState, x: GpuVector): readonly [GpuMatrix, GpuVector] {
    const { values, column, partials } = this;
    this.commands.add(this.kernel, state, {
      length: column.length,
      option: this.segmentsPerRow,
      // A workgroup has as many teams of threads as the reductions have sums.
      groups: Math.ceil(partials.length / SUM_COUNT),
      terms: [[0, column.start, values.start, x.start, partials.start, 0, partials.length]],
      entries: values.length + partials.length,
    });
    return [this.summation, partials];
  }

  free(): void {
    this.memory.give([this.values, this.rows, this.column, this.partials]);
    this.memory.free(this.summation);
  }
}
