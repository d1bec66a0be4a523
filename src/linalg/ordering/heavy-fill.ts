/**
 * Tells from a few searches that a factor is far too dear, where an ordering would take several times as long to say so. It
 * is evidence, not proof.
 *
 * Wide levels alone say nothing, since a tree has them. So the graph is shared out between two distant nodes. The border
 * of their regions is one edge in a tree, but stands for a separator in a mesh or a random graph.
 */
import type { SparsePattern } from '../sparse.js';
import { Sweeps } from './sweeps.js';

/** With fewer entries an ordering is quick anyway. */
const FEWEST_ENTRIES = 100_000;
/** Flops for each cubed edge of the border: a fifth of what a 3-D mesh takes, and less still of a random graph's. */
const MESH_FLOPS = 1;
const RANDOM_FLOPS = 0.01;
/** To reach eight times the nodes, a search goes twice as deep in a 3-D mesh, but hardly deeper in a random graph. */
const MESH_DEPTH_RATIO = 1.7;
const LEAST_MESH_DEPTH = 12;
/** So many levels from the middle on must hang together by themselves. Those of chains that run side by side do not. */
const BAND_LEVELS = 3;
/** A second border, across the first, must have this share of the edges that the first needs. */
const CROSS_SHARE = 1 / 3;

/**
 * The rows of the blocks, one after another, are those of a lower triangle. False means only that it is not clear.
 *
 * Each row of the Hessian's `factors` is merged with one of its variables, which makes no separator larger. As nodes of
 * their own, many such rows would fill the middle level, and none of them touches another.
 */
export function fillsInHeavily(blocks: readonly SparsePattern[], factors: SparsePattern, flopLimit: number): boolean {
  const size = blocks.reduce((total, { rows }) => total + rows, 0);
  const entries = blocks.reduce((total, { column }) => total + column.length, factors.column.length);
  const leastBorder = Math.cbrt(flopLimit / MESH_FLOPS);
  if (entries < FEWEST_ENTRIES || [...blocks, factors].every((block) => isBanded(block, leastBorder))) return false;

  const sweeps = new Sweeps(blocks, factors, size);
  const { queue, level } = sweeps;
  const root = sweeps.ordinaryFrom(blocks[0].rows >> 1);
  if (root < 0) return false;
  const reached = sweeps.search(root);
  const firstOfLevel = (wanted: number) => firstWhere(reached, (p) => level[queue[p]] >= wanted);
  const widthOf = (wanted: number) => firstOfLevel(wanted + 1) - firstOfLevel(wanted);
  if (widthOf(level[queue[reached >> 1]]) < CROSS_SHARE * leastBorder) return false;

  // A mesh is measured from one of its ends. A shallow graph looks the same from everywhere.
  if (level[queue[reached >> 1]] >= LEAST_MESH_DEPTH) sweeps.search(queue[reached - 1]);
  const near = queue[0];
  const far = queue[reached - 1];
  const middle = level[queue[reached >> 1]];
  const [from, to] = [firstOfLevel(middle), firstOfLevel(middle + 1)];
  const inMiddle = (share: number) => queue[from + Math.floor(share * (to - 1 - from))];
  const isMesh = middle >= LEAST_MESH_DEPTH && middle >= MESH_DEPTH_RATIO * level[queue[reached >> 4]];
  // The far ends of a random graph are its stragglers, which may be walled in early.
  const seeds = isMesh ? [near, far] : [inMiddle(1 / 4), inMiddle(3 / 4)];
  const crossSeeds = [inMiddle(0), inMiddle(1)];
  const band = Math.ceil((to - from) / 2);
  const needed = isMesh ? leastBorder : Math.cbrt(flopLimit / RANDOM_FLOPS);
  return (
    sweeps.reachesWithin(inMiddle(1 / 2), band, from, firstOfLevel(middle + BAND_LEVELS)) &&
    sweeps.hasBorder(seeds[0], seeds[1], Math.ceil(needed)) &&
    sweeps.hasBorder(crossSeeds[0], crossSeeds[1], Math.ceil(CROSS_SHARE * needed))
  );
}

/** Whether no row spans more columns than `width`. If that holds of all blocks, so many variables are a separator. */
function isBanded({ rows, rowStart, column }: SparsePattern, width: number): boolean {
  for (let i = 0; i < rows; i++) {
    if (rowStart[i + 1] > rowStart[i] && column[rowStart[i + 1] - 1] - column[rowStart[i]] > width) return false;
  }
  return true;
}

/** By bisection, for a test that holds from some index on. */
function firstWhere(count: number, holds: (index: number) => boolean): number {
  let low = 0;
  for (let high = count; low < high;) {
    const index = (low + high) >> 1;
    if (holds(index)) high = index;
    else low = index + 1;
  }
  return low;
}
