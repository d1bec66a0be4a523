import type { SparsePattern } from '../../linalg/sparse.js';
import { takeRow } from '../compile/chain-rule.js';
import { RowCollector } from '../compile/pattern-builder.js';
import type { Forms } from './forms.js';
import { blockOfEach } from './forms.js';
import type { Block } from './lift.js';

/** B T, for rows B over the outer variables: the same gradients, by the problem's own variables. */
export class RowProduct {
  private readonly sum: Float64Array;
  /** For each entry of B in a form, that form's row in its block. */
  private readonly rowInBlock: Int32Array;

  private constructor(
    private readonly outer: SparsePattern,
    private readonly blockOf: Int32Array,
    blocks: readonly Block[],
    readonly pattern: SparsePattern,
  ) {
    this.sum = new Float64Array(pattern.columns);
    this.rowInBlock = outer.column.map((k) => (blockOf[k] < 0 ? 0 : k - blocks[blockOf[k]].first));
  }

  /** Nothing if it would take too many entries. */
  static create(
    outer: SparsePattern,
    variables: number,
    blocks: readonly Block[],
    mostEntries: number,
  ): RowProduct | undefined {
    const blockOf = blockOfEach(variables, blocks);
    const collector = new RowCollector(variables);
    for (let i = 0; i < outer.rows; i++) {
      for (let k = outer.rowStart[i], last = -1; k < outer.rowStart[i + 1]; k++) {
        const block = blockOf[outer.column[k]];
        if (block < 0) collector.add(outer.column[k]);
        else if (block !== last) blocks[(last = block)].columns.forEach((j) => collector.add(j));
      }
      collector.endRow();
      if (collector.column.length > mostEntries) return undefined;
    }
    return new RowProduct(outer, blockOf, blocks, collector.pattern());
  }

  evaluate(forms: Forms, values: Float64Array, out: Float64Array): void {
    const { blockOf, sum, rowInBlock } = this;
    const { rows, rowStart, column } = this.outer;
    for (let i = 0; i < rows; i++) {
      for (let k = rowStart[i], end = k; k < rowStart[i + 1]; k = end) {
        const block = blockOf[column[end++]];
        if (block < 0) {
          sum[column[k]] += values[k];
          continue;
        }
        while (end < rowStart[i + 1] && blockOf[column[end]] === block) end++;
        forms.addRows(block, values.subarray(k, end), rowInBlock.subarray(k, end), sum);
      }
      takeRow(sum, this.pattern, i, out);
    }
  }
}
