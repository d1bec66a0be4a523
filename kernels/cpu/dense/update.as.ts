import { MAX_DEPTH, TILE } from './layout.as';
import { numberAt, plusProduct } from './vector.as';

const TILE_BYTES: usize = 32;
/** Rows of packed L that stay in the second-level cache while the columns go by. */
const ROW_BLOCK = 512;

export function update(
  front: i32,
  size: i32,
  from: i32,
  to: i32,
  left: i32,
  right: i32,
  pivots: i32,
  scratch: i32,
): void {
  const stride = numberAt(size);
  while (from < to) {
    let end = min(to, from + MAX_DEPTH);
    if (load<f64>(numberAt(pivots + 2 * end - 1)) !== 0) end++;
    const depth = end - from;
    const packedL = numberAt(scratch);
    const packedW = packedL + numberAt(depth * (size - left + TILE));
    const corner = numberAt(front + from * size + left);
    packRows(corner, stride, size - left, depth, packedL);
    packTimesD(packedL, right - left, depth, numberAt(pivots + 2 * from), packedW);
    for (let block = left; block < size; block += ROW_BLOCK) {
      const blockEnd = min(size, block + ROW_BLOCK);
      for (let j = left; j < min(right, blockEnd); j += TILE) {
        const w = packedW + numberAt((j - left) * depth);
        const i = max(j, block);
        subtractTiles(
          numberAt(front + j * size + i),
          stride,
          packedL + numberAt((i - left) * depth),
          w,
          depth,
          blockEnd - i,
        );
      }
    }
    from = end;
  }
}

/** Strips of TILE rows, each contiguous. Zeros pad the last, so a tile that overhangs subtracts nothing. */
function packRows(source: usize, stride: usize, rows: i32, depth: i32, target: usize): void {
  for (; rows >= TILE; rows -= TILE, source += TILE_BYTES) {
    for (let k = 0, p = source; k < depth; k++, p += stride, target += TILE_BYTES) {
      v128.store(target, v128.load(p));
      v128.store(target, v128.load(p, 16), 16);
    }
  }
  if (rows === 0) return;
  for (let k = 0; k < depth; k++, source += stride, target += TILE_BYTES) {
    store<f64>(target, load<f64>(source));
    store<f64>(target, rows > 1 ? load<f64>(source, 8) : 0, 8);
    store<f64>(target, rows > 2 ? load<f64>(source, 16) : 0, 16);
    store<f64>(target, 0, 24);
  }
}

/** The first `rows` rows of L D, from the strips of L and in their form. */
function packTimesD(source: usize, rows: i32, depth: i32, pivots: usize, target: usize): void {
  const last = pivots + numberAt(2 * depth);
  for (; rows > 0; rows -= TILE) {
    const keepLow = i64x2(-1, rows > 1 ? -1 : 0);
    const keepHigh = i64x2(rows > 2 ? -1 : 0, rows > 3 ? -1 : 0);
    for (let pivot = pivots; pivot < last; pivot += 16, source += TILE_BYTES, target += TILE_BYTES) {
      const d = v128.load64_splat(pivot);
      const low = v128.and(v128.load(source), keepLow);
      const high = v128.and(v128.load(source, 16), keepHigh);
      if (load<f64>(pivot, 8) === 0) {
        v128.store(target, f64x2.mul(low, d));
        v128.store(target, f64x2.mul(high, d), 16);
        continue;
      }
      const beside = v128.load64_splat(pivot, 8);
      const e = v128.load64_splat(pivot, 16);
      const nextLow = v128.and(v128.load(source, 32), keepLow);
      const nextHigh = v128.and(v128.load(source, 48), keepHigh);
      v128.store(target, plusProduct(f64x2.mul(low, d), nextLow, beside));
      v128.store(target, plusProduct(f64x2.mul(high, d), nextHigh, beside), 16);
      v128.store(target, plusProduct(f64x2.mul(low, beside), nextLow, e), 32);
      v128.store(target, plusProduct(f64x2.mul(high, beside), nextHigh, e), 48);
      pivot += 16;
      source += TILE_BYTES;
      target += TILE_BYTES;
    }
  }
}

/** Goes down TILE columns, with one 4x4 tile of the product in registers at a time. */
export function subtractTiles(target: usize, stride: usize, l: usize, packedW: usize, depth: i32, rows: i32): void {
  const last = packedW + <usize>depth * TILE_BYTES;
  for (; rows > 0; rows -= TILE, target += TILE_BYTES) {
    let low0 = f64x2.splat(0);
    let low1 = low0;
    let low2 = low0;
    let low3 = low0;
    let high0 = low0;
    let high1 = low0;
    let high2 = low0;
    let high3 = low0;
    let w = packedW;
    do {
      const low = v128.load(l);
      const high = v128.load(l, 16);
      let factor = v128.load64_splat(w);
      low0 = plusProduct(low0, low, factor);
      high0 = plusProduct(high0, high, factor);
      factor = v128.load64_splat(w, 8);
      low1 = plusProduct(low1, low, factor);
      high1 = plusProduct(high1, high, factor);
      factor = v128.load64_splat(w, 16);
      low2 = plusProduct(low2, low, factor);
      high2 = plusProduct(high2, high, factor);
      factor = v128.load64_splat(w, 24);
      low3 = plusProduct(low3, low, factor);
      high3 = plusProduct(high3, high, factor);
      l += TILE_BYTES;
      w += TILE_BYTES;
    } while (w !== last);
    subtractFour(target, low0, high0);
    subtractFour(target + stride, low1, high1);
    subtractFour(target + 2 * stride, low2, high2);
    subtractFour(target + 3 * stride, low3, high3);
  }
}

function subtractFour(target: usize, low: v128, high: v128): void {
  v128.store(target, f64x2.sub(v128.load(target), low));
  v128.store(target, f64x2.sub(v128.load(target, 16), high), 16);
}
