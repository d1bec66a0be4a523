// Products with a matrix in slices. Four rows go through one loop, with no sum across lanes and a quarter of the exits.
import { finish, gather, sumOfLanes } from './finish.as';
import { END_OF_WINDOW, QUADS, RUN, WINDOW } from './format.as';

/** `totals` has room for one window. The rest is as in `multiply`. */
export function multiplySlices(
  rows: usize,
  at: usize,
  totals: usize,
  values: usize,
  x: usize,
  out: usize,
  factor: f64,
  a: f64,
  u: usize,
  b: f64,
  v: usize,
  w: usize,
): f64 {
  let sum: f64 = 0;
  for (let first: usize = 0; first < rows; first += WINDOW) {
    at = sumWindow(at, totals, values, x);
    const skip = first << 3;
    const count = min<usize>(WINDOW, rows - first);
    sum += finish(count, totals, out + skip, factor, a, u ? u + skip : 0, b, v ? v + skip : 0, w ? w + skip : 0);
  }
  return sum;
}

/** Like each function below, it returns the address of the next record. */
function sumWindow(at: usize, totals: usize, values: usize, x: usize): usize {
  for (let kind = load<i32>(at); kind !== END_OF_WINDOW; kind = load<i32>(at)) {
    if (kind === RUN) at = sumRun(at, totals, values, x);
    else if (kind === QUADS) at = sumQuads(at, totals, values, x);
    else at = sumSingle(at, totals, values, x);
  }
  return at + 4;
}

function sumSingle(at: usize, totals: usize, values: usize, x: usize): usize {
  const end = at + 16 + (load<u32>(at, 4) << 2);
  const target = totals + load<u32>(at, 8);
  values += load<u32>(at, 12);
  let first = f64x2.splat(0);
  let second = f64x2.splat(0);
  for (at += 16; at + 12 < end; at += 16, values += 32) {
    first = f64x2.add(first, f64x2.mul(v128.load(values), gather(x + load<u32>(at), x + load<u32>(at, 4))));
    second = f64x2.add(second, f64x2.mul(v128.load(values, 16), gather(x + load<u32>(at, 8), x + load<u32>(at, 12))));
  }
  let total = sumOfLanes(f64x2.add(first, second));
  for (; at < end; at += 4, values += 8) total += load<f64>(values) * load<f64>(x + load<u32>(at));
  store<f64>(target, total);
  return end;
}

function sumQuads(at: usize, totals: usize, values: usize, x: usize): usize {
  const rowBytes = load<u32>(at, 4) << 3;
  let count = load<u32>(at, 8);
  for (at += 12; count > 0; count--) {
    const head = at;
    const first = values + load<u32>(at, 8);
    const second = values + load<u32>(at, 12);
    const third = values + load<u32>(at, 16);
    const fourth = values + load<u32>(at, 20);
    let upper = f64x2.splat(0);
    let lower = f64x2.splat(0);
    at += 24;
    for (let k: usize = 0; k < rowBytes; k += 8, at += 16) {
      upper = f64x2.add(
        upper,
        f64x2.mul(gather(first + k, second + k), gather(x + load<u32>(at), x + load<u32>(at, 4))),
      );
      lower = f64x2.add(
        lower,
        f64x2.mul(gather(third + k, fourth + k), gather(x + load<u32>(at, 8), x + load<u32>(at, 12))),
      );
    }
    v128.store64_lane(totals + load<u16>(head), upper, 0);
    v128.store64_lane(totals + load<u16>(head, 2), upper, 1);
    v128.store64_lane(totals + load<u16>(head, 4), lower, 0);
    v128.store64_lane(totals + load<u16>(head, 6), lower, 1);
  }
  return at;
}

function sumRun(at: usize, totals: usize, values: usize, x: usize): usize {
  const length = load<u32>(at, 4);
  const rowBytes = length << 3;
  const last = load<u32>(at, 16) - load<u32>(at, 8);
  const end = at + 20 + (length << 2);
  totals += load<u32>(at, 8);
  values += load<u32>(at, 12);
  // The last four rows may overlap those before, which only computes some totals again.
  for (let next: usize = 0; next < last + 32; next += 32) {
    const row = min<usize>(next, last);
    const shifted = x + row;
    let entry = values + row * length;
    let column = at + 20;
    let upper = f64x2.splat(0);
    let lower = f64x2.splat(0);
    if (length & 1) {
      const inputs = shifted + load<u32>(column);
      const third = entry + (rowBytes << 1);
      upper = f64x2.mul(gather(entry, entry + rowBytes), v128.load(inputs));
      lower = f64x2.mul(gather(third, third + rowBytes), v128.load(inputs, 16));
      column += 4;
      entry += 8;
    }
    for (; column < end; column += 8, entry += 16) {
      const left = shifted + load<u32>(column);
      const right = shifted + load<u32>(column, 4);
      const third = entry + (rowBytes << 1);
      upper = f64x2.add(
        upper,
        twoByTwo(v128.load(entry), v128.load(entry + rowBytes), v128.load(left), v128.load(right)),
      );
      lower = f64x2.add(
        lower,
        twoByTwo(v128.load(third), v128.load(third + rowBytes), v128.load(left, 16), v128.load(right, 16)),
      );
    }
    v128.store(totals + row, upper);
    v128.store(totals + row, lower, 16);
  }
  return end;
}

/** Two entries of each of two rows, times the inputs of their left and their right column. One row a lane. */
function twoByTwo(first: v128, second: v128, left: v128, right: v128): v128 {
  return f64x2.add(
    f64x2.mul(v128.shuffle<f64>(first, second, 0, 2), left),
    f64x2.mul(v128.shuffle<f64>(first, second, 1, 3), right),
  );
}
