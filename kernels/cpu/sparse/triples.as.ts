// Products with the 3 x 3 blocks that `triples.ts` finds. A packed block holds the first two entries of each row, and
// then its last column.
import { sumOfLanes } from './finish.as';

const BLOCK_BYTES: usize = 72;

/** Copies the blocks out of the matrix's values, those on the diagonal halved. Returns whether they are symmetric. */
export function packTriples(count: usize, triples: usize, sources: usize, values: usize, packed: usize): bool {
  for (const last = triples + 12 * count; triples < last; triples += 12) {
    const rowBytes = load<u32>(triples, 4);
    for (let blocks = load<u32>(triples, 8); blocks > 0; blocks--, sources += 12, packed += BLOCK_BYTES) {
      let own = values + load<u32>(sources);
      let mirror = values + load<u32>(sources, 4);
      const mirrorRowBytes = load<u32>(sources, 8);
      const share: f64 = own === mirror ? 0.5 : 1;
      for (let r: usize = 0; r < 3; r++, own += rowBytes, mirror += 8) {
        const first = load<f64>(own);
        const second = load<f64>(own, 8);
        const third = load<f64>(own, 16);
        if (first !== load<f64>(mirror) || second !== load<f64>(mirror + mirrorRowBytes)) return false;
        if (third !== load<f64>(mirror + 2 * mirrorRowBytes)) return false;
        store<f64>(packed + 16 * r, share * first);
        store<f64>(packed + 16 * r, share * second, 8);
        store<f64>(packed + 8 * r, share * third, 48);
      }
    }
  }
  return true;
}

/** totals += (B + B') x, for the packed blocks B. */
export function addTriples(count: usize, triples: usize, columns: usize, packed: usize, x: usize, totals: usize): void {
  for (const last = triples + 12 * count; triples < last; triples += 12) {
    const row = load<u32>(triples);
    const ownPair = v128.load(x + row);
    const own0 = v128.load64_splat(x + row);
    const own1 = v128.load64_splat(x + row, 8);
    const own2 = v128.load64_splat(x + row, 16);
    let sum0 = f64x2.splat(0);
    let sum1 = f64x2.splat(0);
    let sum2 = f64x2.splat(0);
    let byLast = f64x2.splat(0);
    let byCorner: f64 = 0;
    for (const end = columns + (load<u32>(triples, 8) << 2); columns < end; columns += 4, packed += BLOCK_BYTES) {
      const column = load<u32>(columns);
      const pair = v128.load(x + column);
      const row0 = v128.load(packed);
      sum0 = f64x2.add(sum0, f64x2.mul(row0, pair));
      const row1 = v128.load(packed, 16);
      sum1 = f64x2.add(sum1, f64x2.mul(row1, pair));
      const row2 = v128.load(packed, 32);
      sum2 = f64x2.add(sum2, f64x2.mul(row2, pair));
      const mirrored = f64x2.add(f64x2.add(f64x2.mul(row0, own0), f64x2.mul(row1, own1)), f64x2.mul(row2, own2));
      const target = totals + column;
      v128.store(target, f64x2.add(v128.load(target), mirrored));

      const third = v128.load64_splat(x + column, 16);
      const lastColumn = v128.load(packed, 48);
      const corner = load<f64>(packed, 64);
      byLast = f64x2.add(byLast, f64x2.mul(lastColumn, third));
      byCorner += corner * f64x2.extract_lane(third, 0);
      const rest = sumOfLanes(f64x2.mul(lastColumn, ownPair)) + corner * f64x2.extract_lane(own2, 0);
      store<f64>(target, load<f64>(target, 16) + rest, 16);
    }
    const target = totals + row;
    const firstTwo = f64x2.add(v128.shuffle<f64>(sum0, sum1, 0, 2), v128.shuffle<f64>(sum0, sum1, 1, 3));
    v128.store(target, f64x2.add(v128.load(target), f64x2.add(firstTwo, byLast)));
    store<f64>(target, load<f64>(target, 16) + (sumOfLanes(sum2) + byCorner), 16);
  }
}

/** totals = L x, for the loose entries L of a matrix with so many rows. */
export function multiplyLoose(rows: usize, count: usize, loose: usize, values: usize, x: usize, totals: usize): void {
  memory.fill(totals, 0, rows << 3);
  for (const last = loose + 12 * count; loose < last; loose += 12) {
    const target = totals + load<u32>(loose);
    store<f64>(
      target,
      load<f64>(target) + load<f64>(values + load<u32>(loose, 8)) * load<f64>(x + load<u32>(loose, 4)),
    );
  }
}
