import type { RowSums } from '../../../kernels/cpu/matrix/matrix.js';
import type { SparsePattern } from '../../linalg/sparse.js';
import { IntList } from '../lists.js';
import { blockOfEach } from './forms.js';
import type { Block } from './lift.js';

/** The second derivatives between the forms of one block and those of a block, or the variables, as sums of its rows. */
export interface Coupling extends Omit<RowSums, 'scales'> {
  readonly block: number;
  /** A block that does not come before it, or -1 for the problem's own variables. */
  readonly partner: number;
  /** For each sum, the partner's row, or the variable. */
  readonly partnerRows: Int32Array;
  /** For each row of each sum, its entry in the outer Hessian. */
  readonly sources: Int32Array;
  /** Row k of the block meets only row k of the partner. */
  readonly isDiagonal: boolean;
}

/** Sorts out the entries of the outer Hessian's lower triangle that involve a form. */
export function couplingsOf(lower: SparsePattern, variables: number, blocks: readonly Block[]): Coupling[] {
  const blockOf = blockOfEach(variables, blocks);
  const found = new Map<number, { block: number; partner: number; triples: IntList }>();
  for (let i = variables; i < lower.rows; i++) {
    const own = blockOf[i];
    const ownRow = i - blocks[own].first;
    for (let k = lower.rowStart[i]; k < lower.rowStart[i + 1]; k++) {
      const j = lower.column[k];
      const other = blockOf[j];
      const key = own * (blocks.length + 1) + other;
      let coupling = found.get(key);
      if (!coupling) {
        const [block, partner] = other < 0 ? [own, other] : [other, own];
        found.set(key, (coupling = { block, partner, triples: new IntList() }));
      }
      coupling.triples.push(other < 0 ? j : ownRow);
      coupling.triples.push(other < 0 ? ownRow : j - blocks[other].first);
      coupling.triples.push(k);
    }
  }
  return Array.from(found.values(), ({ block, partner, triples }) => {
    const sums = bySum(triples.view(), partner < 0 ? variables : blocks[partner].rows);
    const isDiagonal = partner >= 0 && sums.rows.every((row, k) => row === sums.partnerRows[k]);
    return { block, partner, isDiagonal, ...sums };
  });
}

/** A counting sort of triples of a partner's row, a row and an entry. */
function bySum(triples: Int32Array, range: number): Omit<Coupling, 'block' | 'partner' | 'isDiagonal'> {
  const next = new Int32Array(range);
  for (let k = 0; k < triples.length; k += 3) next[triples[k]]++;
  const [partnerRows, start] = [new IntList(), new IntList()];
  let total = 0;
  for (let row = 0; row < range; row++) {
    if (next[row] === 0) continue;
    partnerRows.push(row);
    start.push(total);
    total += next[row];
    next[row] = total - next[row];
  }
  start.push(total);
  const [rows, sources] = [new Int32Array(total), new Int32Array(total)];
  for (let k = 0; k < triples.length; k += 3) {
    rows[next[triples[k]]] = triples[k + 1];
    sources[next[triples[k]]++] = triples[k + 2];
  }
  return { partnerRows: partnerRows.view(), start: start.view(), rows, sources };
}
