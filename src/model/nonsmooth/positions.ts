import type { Problem } from '../../problem/problem.js';
import { offsetAt, partAt, termsStart, type Gather } from '../graph/arrays.js';
import type { Node } from '../graph/graph.js';
import { isKinked, Op } from '../graph/operations.js';
import { strictSign, trendOf, type Interval, type Trend } from './intervals.js';
import { gapOf, onlyBranch, type Ranges } from './ranges.js';
import type { Skeleton } from './skeleton.js';

/** Which way the objective and the rows would like a value to move. */
enum Pull {
  None = 0,
  Down = 1,
  Up = 2,
  Both = 3,
}

/** What becomes of the kink at a site. */
export enum Fate {
  /** It is no kink, nothing depends on it, or the bounds keep the variables away from it. */
  Smooth,
  /** It is not in a convex position, and stays as it is. */
  Kept,
  /** It lies on the edge of the bounds, so one of its branches takes its place. */
  FirstBranch,
  SecondBranch,
  /** Two nonnegative variables take the positive and the negative part of its gap. */
  Split,
  /** The same, where nothing pulls the two down, so that they must be declared complementary. */
  Paired,
  /** A variable takes its place, and lies above each piece of a maximum, or below each of a minimum. */
  Envelope,
  /** Its branches are pieces of the envelope around it. */
  Absorbed,
}

/** In `owners`: no use has been seen, or a use other than as a piece of one envelope. */
const [UNSEEN, SHARED] = [-1, -2];

const along = (pull: Pull, trend: Trend): Pull =>
  trend > 0 ? pull : trend === 0 ? Pull.None : trend < 0 && pull !== Pull.Both ? pull ^ Pull.Both : Pull.Both;

/** A range that ends this near to a bound, relative to its size or to 1, reaches it. */
const TOUCHING = 1e-6;

/**
 * A row pulls away from the bounds that it can cross. One that can only touch a bound, as abs(a) >= 0 does, must pull
 * too: if its kinks were overlooked, a solve could take one branch for a wall.
 */
function pullOfRow([low, high]: Interval, lower: number, upper: number): Pull {
  const between = (low: number, high: number): Pull => (high > upper ? Pull.Down : 0) | (low < lower ? Pull.Up : 0);
  const margin = (end: number) => TOUCHING * Math.max(1, Math.abs(end));
  return between(low, high) || between(low - margin(low), high + margin(high));
}

/**
 * Follows the objective and the rows down to each kink, for one set of bounds and parameters. A maximum that is only
 * ever pulled down is in a convex position, as is a minimum that is only pulled up: a variable in its place comes to rest
 * on it, or is free to without any loss.
 */
export class Positions {
  readonly fates: Uint8Array;
  /** For an envelope and for what it absorbs, the site of that envelope. */
  readonly owners: Int32Array;
  /** For each site, a row that depends on it, or -1 for the objective. */
  readonly rows: Int32Array;
  private readonly pulls: Uint8Array;

  constructor(
    private readonly skeleton: Skeleton,
    private readonly ranges: Ranges,
    { constraintLower, constraintUpper, maximize, pairs }: Problem,
    private readonly paired?: ReadonlySet<number>,
  ) {
    const { sites, nodes, roots } = skeleton;
    [this.fates, this.pulls] = [new Uint8Array(sites), new Uint8Array(sites)];
    [this.owners, this.rows] = [new Int32Array(sites).fill(UNSEEN), new Int32Array(sites)];

    this.reach(roots.objective, 0, maximize ? Pull.Up : Pull.Down, -1);
    const inPairs = new Set(pairs);
    for (let i = 0, element = 0; i < constraintLower.length; i++) {
      const root = roots.constraints[i];
      if (!skeleton.has(root)) continue;
      const pull = pullOfRow(ranges.of(root).at(element), constraintLower[i], constraintUpper[i]);
      this.reach(root, element, inPairs.has(i) ? Pull.Both : pull, i);
      element = (element + 1) % skeleton.lengthOf(root);
    }
    for (let k = nodes.length - 1; k >= 0; k--) this.passOn(nodes[k]);
  }

  private reach(node: Node, element: number, pull: Pull, row: number, owner = SHARED): void {
    const { skeleton, owners } = this;
    if (pull === Pull.None || !skeleton.has(node)) return;
    const site = skeleton.siteOf(node) + (skeleton.graph.shapeOf(node).length > 0 ? element : 0);
    if (pull !== this.pulls[site]) this.rows[site] = row;
    this.pulls[site] |= pull;
    owners[site] = owners[site] === UNSEEN || owners[site] === owner ? owner : SHARED;
  }

  private passOn(node: Node): void {
    const { skeleton, pulls, rows, owners } = this;
    const { graph } = skeleton;
    const op: Op = graph.op[node];
    const array = graph.shaped.get(node);
    const operands = graph.operandsOf(node);
    const [a, b = a] = Array.from(operands.subarray(0, 2), (operand) => this.ranges.of(operand));
    const first = skeleton.siteOf(node);
    for (let k = 0, length = skeleton.lengthOf(node); k < length; k++) {
      const site = first + k;
      const [pull, row] = [pulls[site], rows[site]];
      if (pull === Pull.None) continue;
      if (array?.kind === 'join') {
        const part = partAt(array, k);
        this.reach(operands[part], k - array.starts[part], pull, row, owners[site]);
      } else if (array?.kind === 'gather') {
        this.passOnTerms(array, operands, k, site);
      } else if (isKinked(op)) {
        this.fates[site] = this.decide(op, operands, k, site);
      } else if (op === Op.Select) {
        // Under a condition on variables, a branch that is not taken would pull on nothing.
        const isDecided = a.low(k) === a.high(k);
        if (isDecided) this.reach(operands[a.low(k) === 0 ? 2 : 1], k, pull, row);
        else for (const branch of operands.subarray(1)) this.reach(branch, k, Pull.Both, row);
      } else {
        for (let position = 0; position < operands.length; position++) {
          if (!skeleton.has(operands[position])) continue;
          const trend = op === Op.Sum ? 1 : trendOf(op, position, a.at(k), b.at(k));
          this.reach(operands[position], k, along(pull, trend), row);
        }
      }
    }
  }

  private passOnTerms(array: Gather, operands: Int32Array, element: number, site: number): void {
    const [pull, row] = [this.pulls[site], this.rows[site]];
    const owner = isView(array) ? this.owners[site] : SHARED;
    array.walks.forEach(({ outer, inner }, w) => {
      if (!this.skeleton.has(operands[w])) return;
      const other = array.walks[1 - w];
      const factors = other && this.ranges.of(operands[1 - w]);
      const [i, j] = [offsetAt(outer, element), other && offsetAt(other.outer, element)];
      for (let k = termsStart(array, element, 0), end = termsStart(array, element, 1); k < end; k++) {
        const trend = other ? strictSign(factors.low(j + other.inner[k]), factors.high(j + other.inner[k])) : 1;
        this.reach(operands[w], i + inner[k], along(pull, trend), row, owner);
      }
    });
  }

  private decide(op: Op, operands: Int32Array, element: number, site: number): Fate {
    const { owners } = this;
    const [pull, row] = [this.pulls[site], this.rows[site]];
    const [a, b = a] = Array.from(operands, (operand) => this.ranges.of(operand).at(element));
    const branch = onlyBranch(op, a, b);
    if (branch >= 0) {
      if (op === Op.Abs) this.reach(operands[0], element, along(pull, branch === 0 ? 1 : -1), row);
      else this.reach(operands[branch], element, pull, row);
      return gapOf(op, a, b)[branch] !== 0 ? Fate.Smooth : branch === 0 ? Fate.FirstBranch : Fate.SecondBranch;
    }
    const isConvex = pull === (op === Op.Min ? Pull.Up : Pull.Down);
    const isAbsorbed = isConvex && owners[site] >= 0;
    if (!isConvex || op === Op.Abs) {
      for (const operand of operands) this.reach(operand, element, Pull.Both, row);
      if (isConvex) return isAbsorbed ? Fate.Absorbed : Fate.Split;
      return this.paired?.has(site) ? Fate.Paired : Fate.Kept;
    }
    if (!isAbsorbed) owners[site] = site;
    for (const operand of operands) this.reach(operand, element, pull, row, owners[site]);
    return isAbsorbed ? Fate.Absorbed : Fate.Envelope;
  }
}

/** Each element is one element of the operand. */
export function isView({ walks, terms, sparse }: Gather): boolean {
  return walks.length === 1 && terms === 1 && !sparse;
}
