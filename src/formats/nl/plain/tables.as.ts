/** Records of numbers. Each function reads up to `most` from `at` on, and returns how many it read. */
import { INTEGERS, REACHED, REALS, UPPER_REALS } from './layout.as';
import { endRecord, position, readLastWhole, readLetter, readNextReal, readWhole, seek } from './text.as';

/** In the order of their digits. */
enum Bound {
  Range = 48,
  Upper,
  Lower,
  Free,
  Equal,
}

export function bounds(at: usize, most: i32): i32 {
  let count = 0;
  for (seek(at); count < most; count++, at = position()) {
    const kind = <i32>readLetter();
    if (kind < Bound.Range || kind > Bound.Equal) break;
    const lower = kind === Bound.Upper || kind === Bound.Free ? -Infinity : readNextReal();
    const upper =
      kind === Bound.Lower || kind === Bound.Free ? Infinity : kind === Bound.Equal ? lower : readNextReal();
    if (isNaN(lower) || isNaN(upper) || !endRecord()) break;
    store<f64>(8 * count, lower, REALS);
    store<f64>(8 * count, upper, UPPER_REALS);
  }
  store<usize>(REACHED, at);
  return count;
}

/** An index below `size`, and a value. */
export function entries(at: usize, most: i32, size: u32): i32 {
  let count = 0;
  for (seek(at); count < most; count++, at = position()) {
    const index = readWhole();
    const value = readNextReal();
    if (<u32>index >= size || isNaN(value) || !endRecord()) break;
    store<i32>(4 * count, index, INTEGERS);
    store<f64>(8 * count, value, REALS);
  }
  store<usize>(REACHED, at);
  return count;
}

export function wholes(at: usize, most: i32): i32 {
  let count = 0;
  for (seek(at); count < most; count++, at = position()) {
    const whole = readLastWhole();
    if (whole < 0) break;
    store<i32>(4 * count, whole, INTEGERS);
  }
  store<usize>(REACHED, at);
  return count;
}
