import { allocateHessian, type Hessian } from '../../linalg/hessian.js';
import { fromCoordinates, type SparsePattern } from '../../linalg/sparse.js';
import { boundsOf, type Member } from '../../problem/conditions.js';
import { lengthened } from '../../problem/excess.js';
import { constraintName, variableName, type Problem } from '../../problem/problem.js';
import { FREE, type Holds, type Pairs } from './pairs.js';

/** A member as `scale (x[column] - zero)`, which the bounds of that variable keep from being negative. */
interface Factor {
  readonly column: number;
  readonly scale: number;
  readonly zero: number;
}

interface Entry {
  readonly row: number;
  readonly column: number;
  readonly value: number;
}

/** A new variable, and the member whose value it starts at. */
interface Slack extends Entry {
  readonly of: Member;
  readonly lower: number;
  readonly upper: number;
}

/**
 * A branch with `weight` times the products of its free pairs added to the objective. Each member that is not the
 * distance of a variable from its bound gets a slack, so that no product is negative at any iterate.
 */
export class Penalty {
  private readonly slacks: Slack[] = [];
  /** The variables that get a row, so that their positive and negative parts can have slacks. */
  private readonly copied: number[] = [];
  private readonly anchors = new Map<number, number>();
  private readonly products: [Factor, Factor][];
  private readonly shape: Problem;

  constructor(
    private readonly outer: Problem,
    pairs: Pairs,
    holds: Holds,
  ) {
    const free = pairs.list.filter((_, k) => holds[k] === FREE);
    const isLinear = ({ index, sign, anchor }: Member) =>
      sign * boundsOf(outer, index)[sign > 0 ? 0 : 1] >= sign * anchor;
    const split = new Set(free.flat().flatMap((member) => (isLinear(member) ? [] : [member.index])));
    const firstSlacks = new Map<number, number>();
    const factorOf = (member: Member): Factor => {
      const { index, sign, anchor } = member;
      const unit = pairs.unitOf(index);
      if (index < 0 && isLinear(member)) return { column: ~index, scale: sign / unit, zero: anchor };
      if (!firstSlacks.has(index)) {
        firstSlacks.set(index, this.slacks.length);
        this.addSlacks(member, unit, split.has(index));
      }
      const { column, of } = this.slacks[firstSlacks.get(index)! + (split.has(index) && sign < 0 ? 1 : 0)];
      return { column, scale: sign * of.sign, zero: (of.sign * (anchor - of.anchor)) / unit };
    };
    this.products = free.map(([a, b]) => [factorOf(a), factorOf(b)]);
    this.shape = this.withSlacks();
  }

  /** Its point for one of the branch. */
  inward(x: Float64Array): Float64Array {
    const { outer, shape } = this;
    const point = lengthened(x.subarray(0, outer.lower.length), shape.lower.length, 0);
    const values = new Float64Array(shape.constraintLower.length);
    shape.constraints(point, values);
    for (const { row, column, value, of, lower, upper } of this.slacks)
      point[column] = Math.min(Math.max((of.anchor - values[row]) / value || 0, lower), upper, Number.MAX_VALUE);
    return point;
  }

  problem(weight: number, start: Float64Array): Problem {
    const { outer, shape, products } = this;
    const count = outer.lower.length;
    const size = shape.lower.length;
    const own = (v: Float64Array) => v.subarray(0, count);
    const signed = outer.maximize ? -weight : weight;
    const gap = ({ column, scale, zero }: Factor, x: Float64Array) => scale * (x[column] - zero);
    const curvature = products.map(([a, b]) => ({
      row: Math.max(a.column, b.column),
      column: Math.min(a.column, b.column),
      value: signed * a.scale * b.scale * (a.column === b.column ? 2 : 1),
    }));
    const { hessian, hessianPattern, hessianProduct, objectiveDegree = 'nonlinear' } = outer;
    const lower = hessianPattern && new Merged(hessianPattern.lower, size, size, curvature);
    let inner: Hessian | undefined;
    return {
      ...shape,
      start: this.inward(start),
      objectiveDegree: objectiveDegree === 'nonlinear' ? objectiveDegree : 'quadratic',
      objective: (x) =>
        outer.objective(own(x)) + signed * products.reduce((sum, [a, b]) => sum + gap(a, x) * gap(b, x), 0),
      gradient(x, out) {
        outer.gradient(own(x), own(out.fill(0, count)));
        for (const [a, b] of products) {
          out[a.column] += signed * a.scale * gap(b, x);
          out[b.column] += signed * b.scale * gap(a, x);
        }
      },
      hessianPattern: lower && {
        lower: lower.pattern,
        factors: { ...hessianPattern.factors, columns: size, rowStart: hessianPattern.factors.rowStart.slice() },
      },
      hessian:
        hessian &&
        lower &&
        ((x, objectiveWeight, rowWeights, out) => {
          inner ??= allocateHessian(hessianPattern);
          hessian(own(x), objectiveWeight, rowWeights.subarray(0, outer.constraintLower.length), inner);
          lower.fill(inner.lower.values, objectiveWeight, out.lower.values);
          out.factors.values.set(inner.factors.values);
          out.weights.set(inner.weights);
        }),
      hessianProduct:
        hessianProduct &&
        ((x, objectiveWeight, rowWeights, v, out) => {
          const weights = rowWeights.subarray(0, outer.constraintLower.length);
          hessianProduct(own(x), objectiveWeight, weights, own(v), own(out.fill(0, count)));
          for (const { row, column, value } of curvature) {
            out[row] += objectiveWeight * value * v[column];
            if (row !== column) out[column] += objectiveWeight * value * v[row];
          }
        }),
    };
  }

  /** One slack for the whole of a row, or one for each of its two parts. */
  private addSlacks({ index, anchor }: Member, unit: number, isSplit: boolean): void {
    const { outer, slacks } = this;
    const row = index < 0 ? outer.constraintLower.length + this.copied.push(~index) - 1 : index;
    const [low, high] = boundsOf(outer, index).map((bound) => (bound - anchor) / unit);
    this.anchors.set(row, anchor);
    const add = (sign: 1 | -1, lower: number, upper: number) => {
      const column = outer.lower.length + slacks.length;
      slacks.push({ row, column, value: -sign * unit, of: { index, sign, anchor }, lower, upper });
    };
    if (!isSplit) return add(1, low, high);
    add(1, Math.max(low, 0), Math.max(high, 0));
    add(-1, Math.max(-high, 0), Math.max(-low, 0));
  }

  /** The branch with the slacks in its rows. */
  private withSlacks(): Problem {
    const { outer, slacks, copied } = this;
    const { rows: firstRow, columns: count, column } = outer.jacobianPattern;
    const [rows, size] = [firstRow + copied.length, count + slacks.length];
    const entries: Entry[] = [...slacks, ...copied.map((j, k) => ({ row: firstRow + k, column: j, value: 1 }))];
    const jacobian = new Merged(outer.jacobianPattern, rows, size, entries);
    const values = new Float64Array(column.length);
    const [lower, upper] = [lengthened(outer.lower, size, 0), lengthened(outer.upper, size, 0)];
    for (const slack of slacks) [lower[slack.column], upper[slack.column]] = [slack.lower, slack.upper];
    const [constraintLower, constraintUpper] = [outer.constraintLower, outer.constraintUpper].map((bounds) => {
      const all = lengthened(bounds, rows, 0);
      for (const [row, anchor] of this.anchors) all[row] = anchor;
      return all;
    });
    const linearRows = new Uint8Array(rows).fill(1, firstRow);
    linearRows.set(outer.linearRows ?? []);
    return {
      ...outer,
      lower,
      upper,
      constraintLower,
      constraintUpper,
      linearRows,
      startMultipliers: undefined,
      jacobianPattern: jacobian.pattern,
      constraints(x, out) {
        outer.constraints(x.subarray(0, count), out.fill(0, firstRow).subarray(0, firstRow));
        for (const { row, column, value } of entries) out[row] += value * x[column];
      },
      jacobian(x, out) {
        outer.jacobian(x.subarray(0, count), values);
        jacobian.fill(values, 1, out);
      },
      variableName: (j) => (j < count ? variableName(outer, j) : 'the slack of a pair'),
      constraintName: (i) => (i < firstRow ? constraintName(outer, i) : variableName(outer, copied[i - firstRow])),
      explainFailure: (x) => outer.explainFailure?.(x.subarray(0, count)),
    };
  }
}

/** A sparse matrix with constant entries added, in more rows and columns. */
class Merged {
  readonly pattern: SparsePattern;
  private readonly slots: Int32Array;

  constructor(
    { rows: ownRows, rowStart, column }: SparsePattern,
    rows: number,
    columns: number,
    private readonly entries: readonly Entry[],
  ) {
    const [rowOf, columnOf] = [0, 1].map(() => new Int32Array(column.length + entries.length));
    for (let i = 0; i < ownRows; i++) rowOf.fill(i, rowStart[i], rowStart[i + 1]);
    columnOf.set(column);
    entries.forEach(
      (entry, k) => ([rowOf[column.length + k], columnOf[column.length + k]] = [entry.row, entry.column]),
    );
    ({ pattern: this.pattern, slot: this.slots } = fromCoordinates(rows, columns, rowOf, columnOf));
  }

  fill(values: Float64Array, weight: number, out: Float64Array): void {
    const { slots, entries } = this;
    out.fill(0);
    for (let k = 0; k < values.length; k++) out[slots[k]] = values[k];
    for (let k = 0; k < entries.length; k++) out[slots[values.length + k]] += weight * entries[k].value;
  }
}
