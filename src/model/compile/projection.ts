import { portable } from '../../linalg/arena.js';
import type { Hessian, HessianPattern } from '../../linalg/hessian.js';
import { fromCoordinates, transpose, type SparsePattern } from '../../linalg/sparse.js';
import { IntList } from '../lists.js';
import { takeRow } from './chain-rule.js';
import { chooseHubs, NO_ENTRY, type Hub } from './factoring.js';
import { RowCollector } from './pattern-builder.js';
import * as code from './projection.as.js';

const passes = portable(code);

/** A pattern whose entry k stands for entry source[k] of another matrix. */
type View = SparsePattern & { readonly source: Int32Array };

/**
 * The Hessian G' M G, from the curvature M in z and the gradients G of z. Products of short gradients are multiplied
 * out. Each long gradient gives one factor, or two when it is multiplied by others.
 */
export class Projection {
  private readonly sum: Float64Array;

  private constructor(
    private readonly gradients: SparsePattern,
    private readonly transposed: View,
    private readonly expanded: View,
    private readonly hubs: readonly Hub[],
    readonly pattern: HessianPattern,
  ) {
    this.sum = new Float64Array(gradients.columns);
  }

  /** Nothing if the sparse part or the factors would take too many entries. */
  static create(
    curvature: SparsePattern,
    gradients: SparsePattern,
    mostEntries: number,
    longestExpanded?: number,
  ): Projection | undefined {
    const variables = gradients.columns;
    const hubs = chooseHubs(curvature, gradients, variables, longestExpanded);
    const factors = new RowCollector(variables);
    for (const hub of hubs) {
      for (let copies = hub.partners.length > 0 ? 2 : 1; copies > 0; copies--) {
        for (const { input } of [hub, ...hub.partners]) factors.addRow(gradients, input);
        factors.endRow();
      }
      if (factors.column.length > mostEntries) return undefined;
    }

    const expanded = bothTriangles(curvature, hubs);
    const column = gradients.column.subarray(0, gradients.rowStart[curvature.rows]);
    const transposed = transpose({ ...gradients, rows: curvature.rows, column });
    const lower = new RowCollector(variables);
    for (let i = 0; i < variables; i++) {
      for (let p = transposed.rowStart[i]; p < transposed.rowStart[i + 1]; p++) {
        const k = transposed.column[p];
        for (let q = expanded.rowStart[k]; q < expanded.rowStart[k + 1]; q++)
          lower.addRow(gradients, expanded.column[q], i);
      }
      lower.endRow();
      if (lower.column.length > mostEntries) return undefined;
    }
    return new Projection(gradients, transposed, expanded, hubs, {
      lower: lower.pattern(),
      factors: factors.pattern(),
    });
  }

  /** A zero of the curvature passes nothing on, for its gradients may belong to a branch not taken. */
  evaluate(curvature: Float64Array, gradients: Float64Array, out: Hessian): void {
    this.multiplyOut(curvature, gradients, out.lower.values);
    let row = 0;
    for (const hub of this.hubs) {
      if (hub.partners.length > 0) {
        this.factorProduct(hub, curvature, gradients, row, out);
        row += 2;
        continue;
      }
      out.weights[row] = curvature[hub.diagonal];
      this.addGradient(hub.input, out.weights[row] === 0 ? 0 : 1, gradients);
      takeRow(this.sum, this.pattern.factors, row++, out.factors.values);
    }
  }

  private multiplyOut(curvature: Float64Array, gradients: Float64Array, out: Float64Array): void {
    const { transposed: left, expanded: middle, gradients: right, sum } = this;
    const { lower } = this.pattern;
    // prettier-ignore
    passes(left.rows).multiplyOut(
      out, sum, left.rows, lower.rowStart, lower.column,
      left.rowStart, left.column, left.source,
      middle.rowStart, middle.column, middle.source,
      right.rowStart, right.column, curvature, gradients,
    );
  }

  /** a v' + v a' = |a| |v| / 2 (p p' - q q'), where p and q are the sum and the difference of the unit vectors. */
  private factorProduct(hub: Hub, curvature: Float64Array, gradients: Float64Array, row: number, out: Hessian): void {
    const { factors } = this.pattern;
    const { values } = out.factors;
    const [first, second] = [factors.rowStart[row], factors.rowStart[row + 1]];
    const length = second - first;
    for (const { input, entry } of hub.partners) this.addGradient(input, curvature[entry], gradients);
    if (hub.diagonal !== NO_ENTRY) this.addGradient(hub.input, curvature[hub.diagonal] / 2, gradients);
    takeRow(this.sum, factors, row + 1, values);
    this.addGradient(hub.input, 1, gradients);
    takeRow(this.sum, factors, row, values);

    const sizeOfA = largest(values, first, second);
    const sizeOfV = largest(values, second, second + length);
    const vanishes = sizeOfA === 0 || sizeOfV === 0;
    out.weights[row] = vanishes ? 0 : (sizeOfA * sizeOfV) / 2;
    out.weights[row + 1] = -out.weights[row];
    for (let k = 0; k < length; k++) {
      const a = vanishes ? 0 : values[first + k] / sizeOfA;
      const v = vanishes ? 0 : values[second + k] / sizeOfV;
      values[first + k] = a + v;
      values[second + k] = a - v;
    }
  }

  private addGradient(input: number, scale: number, gradients: Float64Array): void {
    if (scale === 0) return;
    const { rowStart, column } = this.gradients;
    for (let p = rowStart[input]; p < rowStart[input + 1]; p++) this.sum[column[p]] += scale * gradients[p];
  }
}

function largest(values: Float64Array, first: number, end: number): number {
  let size = 0;
  for (let k = first; k < end; k++) size = Math.max(size, Math.abs(values[k]));
  return size;
}

/** The entries of a lower triangle that no hub has taken, as a symmetric matrix. */
function bothTriangles({ rows, rowStart, column }: SparsePattern, hubs: readonly Hub[]): View {
  const taken = new Uint8Array(column.length);
  for (const { diagonal, partners } of hubs) {
    if (diagonal !== NO_ENTRY) taken[diagonal] = 1;
    for (const { entry } of partners) taken[entry] = 1;
  }
  const [rowOf, columnOf, entryOf] = [new IntList(), new IntList(), new IntList()];
  const add = (i: number, j: number, entry: number) => {
    rowOf.push(i);
    columnOf.push(j);
    entryOf.push(entry);
  };
  for (let i = 0; i < rows; i++) {
    for (let entry = rowStart[i]; entry < rowStart[i + 1]; entry++) {
      if (taken[entry]) continue;
      add(i, column[entry], entry);
      if (column[entry] !== i) add(column[entry], i, entry);
    }
  }
  const { pattern, slot } = fromCoordinates(rows, rows, rowOf.view(), columnOf.view());
  const source = new Int32Array(slot.length);
  for (let k = 0; k < slot.length; k++) source[slot[k]] = entryOf.items[k];
  return { ...pattern, source };
}
