import type { SparsePattern } from '../../linalg/sparse.js';

/** The outer product of a gradient with more entries than this is not formed. */
const LONGEST_EXPANDED = 32;
/** A long gradient times partners with this few entries in all makes only a few sparse rows. */
const FEW_PARTNER_ENTRIES = 8;
/** A dense block of this order costs a solver nothing. */
const SMALL_BLOCK = 64;
/** Multiplications that one Hessian may spend on outer products of long gradients. */
const MOST_EXPANSION_WORK = 5e7;
export const NO_ENTRY = -1;

/** The second derivatives that involve one long gradient a, and stay factored: a (d a + 2 sum of m_l g_l)', symmetrized. */
export interface Hub {
  readonly input: number;
  /** The entry d of the curvature, or NO_ENTRY. */
  diagonal: number;
  /** The inputs l, and the entries m_l. */
  partners: { readonly input: number; readonly entry: number }[];
}

/** Chooses the entries of the curvature in z that stay factored. The others are multiplied out. */
export function chooseHubs(
  curvature: SparsePattern,
  gradients: SparsePattern,
  variables: number,
  longestExpanded = LONGEST_EXPANDED,
): Hub[] {
  const length = (input: number) => gradients.rowStart[input + 1] - gradients.rowStart[input];
  const isLong = (input: number) => length(input) > longestExpanded;
  const forEachLong = (visit: (k: number, l: number, entry: number) => void) => {
    for (let k = variables; k < curvature.rows; k++) {
      for (let entry = curvature.rowStart[k]; entry < curvature.rowStart[k + 1]; entry++) {
        if (isLong(k) || isLong(curvature.column[entry])) visit(k, curvature.column[entry], entry);
      }
    }
  };

  const degree = new Int32Array(curvature.rows);
  let work = 0;
  forEachLong((k, l) => {
    degree[k]++;
    degree[l]++;
    work += length(k) * length(l);
  });
  const hubs = new Map<number, Hub>();
  forEachLong((k, l, entry) => {
    // Of two long gradients the one with more partners takes the entry, so that its own entries are stored once.
    const input = isLong(k) && (!isLong(l) || degree[k] >= degree[l]) ? k : l;
    let hub = hubs.get(input);
    if (!hub) hubs.set(input, (hub = { input, diagonal: NO_ENTRY, partners: [] }));
    if (k === l) hub.diagonal = entry;
    else hub.partners.push({ input: k + l - input, entry });
  });

  const touched = new Uint8Array(variables);
  let entries = 0;
  for (const hub of hubs.values()) {
    const partnerEntries = hub.partners.reduce((total, { input }) => total + length(input), 0);
    if (partnerEntries <= FEW_PARTNER_ENTRIES) hub.partners = [];
    for (const { input } of [hub, ...hub.partners]) {
      for (let p = gradients.rowStart[input]; p < gradients.rowStart[input + 1]; p++) touched[gradients.column[p]] = 1;
    }
    entries += length(hub.input);
  }
  const order = touched.reduce((total, flag) => total + flag, 0);
  const denseIsSmaller = order <= SMALL_BLOCK || (order * order) / 2 <= entries;
  if (denseIsSmaller && work <= MOST_EXPANSION_WORK) return [];
  return [...hubs.values()].filter((hub) => hub.diagonal !== NO_ENTRY || hub.partners.length > 0);
}
