/**
 * Dense matrices stay dense. A problem whose rows hold linear forms u = A x + b is compiled as a function of x and u,
 * which is small and sparse, and is then composed with products by A.
 */
import type { DenseMatrix } from '../../../kernels/cpu/matrix/matrix.js';
import type { Coefficients } from '../compile/coefficients.js';
import { compileRows, type CompiledRows, type RowSettings } from '../compile/compiled-rows.js';
import type { Split } from '../compile/plan.js';
import { Graph, type Node } from '../graph/graph.js';
import { Op } from '../graph/operations.js';
import type { NodeValues } from '../graph/values.js';
import { findBlocks } from './find-blocks.js';
import { Forms, storeMatrices } from './forms.js';
import { Composition } from './functions.js';
import { lift, type Block } from './lift.js';

/** A form in a factor would stand for a whole row of its matrix, so longer gradients are multiplied out than otherwise. */
const LONGEST_EXPANDED = 128;

/** Nothing if the rows hold no dense block. */
export function compileDense(split: Split, settings: RowSettings): CompiledRows | undefined {
  const shapes = findBlocks(split);
  if (shapes.length === 0) return undefined;
  const { outer, blocks, entries, offsets } = lift(split, shapes);
  const rows = compileRows(outer, { ...settings, longestExpanded: LONGEST_EXPANDED });
  return new DenseRows(split.variables, rows, blocks, entries, offsets, settings);
}

class DenseRows implements CompiledRows {
  readonly needsItsGraph: boolean;
  private readonly composition: Composition;
  /** The entries where some follow parameters, and otherwise the one set of matrices. */
  private readonly stored: { entries: readonly Coefficients[] } | { matrices: readonly DenseMatrix[] };

  constructor(
    private readonly variables: number,
    private readonly outer: CompiledRows,
    private readonly blocks: readonly Block[],
    entries: readonly Coefficients[],
    private readonly offsets: Coefficients,
    { mostHessianEntries }: RowSettings,
  ) {
    const changeable = entries.some((list) => list.changeable);
    this.needsItsGraph = outer.needsItsGraph || changeable || offsets.changeable;
    this.composition = new Composition(mostHessianEntries);
    const numbers = entries.map((list) => list.numbers.items);
    this.stored = changeable ? { entries } : { matrices: storeMatrices(blocks, numbers) };
  }

  bind(fixedValues: NodeValues) {
    const { variables, blocks, stored } = this;
    const resolve = (list: Coefficients) => list.resolve(fixedValues);
    const matrices = 'matrices' in stored ? stored.matrices : storeMatrices(blocks, stored.entries.map(resolve));
    const forms = new Forms(variables, blocks, matrices, resolve(this.offsets));
    return this.composition.of(this.outer.bind(fixedValues), forms);
  }

  /** Only where nothing follows parameters. */
  rebuild() {
    const { variables, blocks, stored } = this;
    const graph = new Graph();
    const nodes: Node[] = Array.from({ length: variables }, (_, j) => graph.variable(j));
    ('matrices' in stored ? stored.matrices : []).forEach(({ values }, b) => {
      const { rows, columns } = blocks[b];
      for (let at = 0; at < rows * columns.length; at += columns.length) {
        const terms = Array.from(columns, (j, k) =>
          graph.binary(Op.Multiply, graph.constant(values[at + k]), nodes[j]),
        );
        nodes.push(graph.sum([...terms, graph.constant(this.offsets.numbers.items[nodes.length - variables])]));
      }
    });
    return this.outer.rebuild(graph, nodes);
  }
}
