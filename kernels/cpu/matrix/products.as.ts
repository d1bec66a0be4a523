// Products with a matrix that is stored row after row, in WebAssembly SIMD. Arguments of type usize are addresses.
import { TILE } from '../dense/layout.as';
import { subtractTiles } from '../dense/update.as';
import { indexAt, Loops, numberAt, plusProduct, sumOfLanes } from '../dense/vector.as';
import { PANEL } from './layout.as';

/** The rows that `addGram` multiplies before it adds them up, which are then still in the fastest caches. */
const GRAM_ROWS = 8;

/** out = A x. Four rows share each load of x. */
export function multiplyRows(out: usize, a: usize, rows: i32, columns: i32, x: usize): void {
  const stride = numberAt(columns);
  const paired = stride & ~15;
  const lastX = paired < stride ? load<f64>(x + paired) : 0;
  for (; rows > 0; rows -= 4, a += 4 * stride, out += 32) {
    // Past the last row, the first is taken again.
    const b = rows > 1 ? a + stride : a;
    const c = rows > 2 ? b + stride : a;
    const d = rows > 3 ? c + stride : a;
    let first = f64x2.splat(0);
    let second = first;
    let third = first;
    let fourth = first;
    for (let p: usize = 0; p < paired; p += 16) {
      const pair = v128.load(x + p);
      first = plusProduct(first, v128.load(a + p), pair);
      second = plusProduct(second, v128.load(b + p), pair);
      third = plusProduct(third, v128.load(c + p), pair);
      fourth = plusProduct(fourth, v128.load(d + p), pair);
    }
    const last = stride - 8;
    store<f64>(out, sumOfLanes(first) + lastX * load<f64>(a + last));
    if (rows > 1) store<f64>(out, sumOfLanes(second) + lastX * load<f64>(b + last), 8);
    if (rows > 2) store<f64>(out, sumOfLanes(third) + lastX * load<f64>(c + last), 16);
    if (rows > 3) store<f64>(out, sumOfLanes(fourth) + lastX * load<f64>(d + last), 24);
  }
}

/** out += `count` rows times their scales: the listed ones, or with a `list` of 0 the first. Four share each store. */
export function addRows(out: usize, a: usize, columns: i32, count: i32, list: usize, scales: usize): void {
  const stride = numberAt(columns);
  const paired = stride & ~15;
  let k = 0;
  for (; k + 4 <= count; k += 4, scales += 32) {
    const first = rowAt(a, stride, list, k);
    const second = rowAt(a, stride, list, k + 1);
    const third = rowAt(a, stride, list, k + 2);
    const fourth = rowAt(a, stride, list, k + 3);
    const s = v128.load64_splat(scales);
    const t = v128.load64_splat(scales, 8);
    const u = v128.load64_splat(scales, 16);
    const v = v128.load64_splat(scales, 24);
    for (let p: usize = 0; p < paired; p += 16) {
      const former = plusProduct(f64x2.mul(v128.load(first + p), s), v128.load(second + p), t);
      const latter = plusProduct(f64x2.mul(v128.load(third + p), u), v128.load(fourth + p), v);
      v128.store(out + p, f64x2.add(v128.load(out + p), f64x2.add(former, latter)));
    }
    if (paired === stride) continue;
    const former = load<f64>(first + paired) * load<f64>(scales) + load<f64>(second + paired) * load<f64>(scales, 8);
    const latter =
      load<f64>(third + paired) * load<f64>(scales, 16) + load<f64>(fourth + paired) * load<f64>(scales, 24);
    store<f64>(out + paired, load<f64>(out + paired) + (former + latter));
  }
  for (; k < count; k++, scales += 8) Loops.subtract(out, rowAt(a, stride, list, k), -load<f64>(scales), stride);
}

function rowAt(a: usize, stride: usize, list: usize, k: i32): usize {
  return a + stride * <usize>(list ? load<i32>(list + indexAt(k)) : k);
}

/** out += A' diag(left) diag(right) A x. */
export function addGram(
  out: usize,
  a: usize,
  rows: i32,
  columns: i32,
  left: usize,
  right: usize,
  x: usize,
  work: usize,
): void {
  for (; rows > 0; rows -= GRAM_ROWS, a += GRAM_ROWS * numberAt(columns)) {
    const count = min(rows, GRAM_ROWS);
    multiplyRows(work, a, count, columns, x);
    for (let p = work; p < work + numberAt(count); p += 8, left += 8, right += 8) {
      store<f64>(p, load<f64>(left) * (load<f64>(right) * load<f64>(p)));
    }
    addRows(out, a, columns, count, 0, work);
  }
}

/**
 * out -= the sum over k < depth of (row list[k] of A)' (sum k of the rows of B), with `RowSums` at the next three
 * addresses. `out` has its sides rounded up to whole tiles. `work` holds a row of B, and PANEL rows of A and of B.
 */
export function subtractOuter(
  out: usize,
  a: usize,
  height: i32,
  b: usize,
  width: i32,
  depth: i32,
  list: usize,
  start: usize,
  rows: usize,
  scales: usize,
  symmetric: bool,
  work: usize,
): void {
  const stride = numberAt(inTiles(width));
  const packedB = work + stride;
  const packedA = packedB + PANEL * stride;
  for (let k = 0; k < depth; k++) {
    const first = load<i32>(start + indexAt(k));
    const count = load<i32>(start + indexAt(k + 1)) - first;
    if (count === 1) {
      const scale = load<f64>(scales + numberAt(first));
      pack(packedB, depth, k, rowAt(b, numberAt(width), rows, first), width, scale);
    } else {
      memory.fill(work, 0, stride);
      addRows(work, b, width, count, rows + indexAt(first), scales + numberAt(first));
      pack(packedB, depth, k, work, width, 1);
    }
    pack(packedA, depth, k, rowAt(a, numberAt(height), list, k), height, 1);
  }
  for (let i = 0; i < height; i += TILE) {
    const strip = packedA + numberAt(i * depth);
    subtractTiles(out + <usize>i * stride, stride, packedB, strip, depth, symmetric ? i + TILE : width);
  }
}

function inTiles(count: i32): i32 {
  return (count + TILE - 1) & -TILE;
}

/** Puts a multiple of a row at place k of strips of TILE columns. Zeros pad the last. */
function pack(strips: usize, depth: i32, k: i32, row: usize, columns: i32, scale: f64): void {
  const scales = f64x2.splat(scale);
  let target = strips + numberAt(TILE * k);
  for (; columns >= TILE; columns -= TILE, row += numberAt(TILE), target += numberAt(TILE * depth)) {
    v128.store(target, f64x2.mul(v128.load(row), scales));
    v128.store(target, f64x2.mul(v128.load(row, 16), scales), 16);
  }
  for (let j = 0; columns > 0 && j < TILE; j++) {
    store<f64>(target + numberAt(j), j < columns ? scale * load<f64>(row + numberAt(j)) : 0);
  }
}
