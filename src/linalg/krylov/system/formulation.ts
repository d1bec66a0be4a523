import type { KktOperator } from '../../operator.js';
import { indicesWhere } from '../../select.js';
import type { SparsePattern } from '../../sparse.js';
import { smallRowBlocks } from '../projections/row-blocks.js';
import { plainRoles, Role, rowLength } from './rows.js';

/** A row is dense when it has more entries than this, and than so many times the square root of the columns. */
const DENSE_ROW = 4;
/** More dense rows than this are not kept apart. */
const MOST_DENSE_ROWS = 8;

/**
 * Decides which weighted rows are condensed into K, and which are slacked and so kept in the preconditioner. Slacking is
 * free of W but needs a projection. It is chosen where that is cheap (rows in small blocks, a few dense rows), or where
 * one projection is the whole solve (a diagonal Hessian), or once condensing has stalled.
 */
export class Formulation {
  /** The Hessian is a diagonal matrix. */
  readonly isDiagonal: boolean;
  private slackAll: boolean;
  private readonly dense: readonly number[];

  constructor(private readonly operator: KktOperator) {
    const { jacobian, hessian } = operator;
    this.isDiagonal = hessian.factors.rows === 0 && !hessian.addProduct && isDiagonal(hessian.lower);
    this.slackAll = jacobian.rows === 0 || this.isDiagonal || smallRowBlocks(jacobian) !== undefined;
    const dense = indicesWhere(jacobian.rows, (i) => rowLength(jacobian, i) > DENSE_ROW * Math.sqrt(jacobian.columns));
    this.dense = dense.length <= MOST_DENSE_ROWS ? [...dense] : [];
  }

  roles(): Uint8Array {
    const roles = plainRoles(this.operator.rowDiagonal);
    for (let i = 0; i < roles.length; i++) {
      if (roles[i] === Role.condensed && (this.slackAll || this.dense.includes(i))) roles[i] = Role.slacked;
    }
    return roles;
  }

  /** Slacks every weighted row from now on. False if that was so already. */
  stopCondensing(): boolean {
    const changed = !this.slackAll;
    this.slackAll = true;
    return changed;
  }
}

function isDiagonal({ rows, rowStart, column }: SparsePattern): boolean {
  for (let i = 0; i < rows; i++) if (rowStart[i] < rowStart[i + 1] && column[rowStart[i]] !== i) return false;
  return true;
}
