/** The passes over a matrix in compressed rows. */

export function multiply(out: Numbers, rows: i32, rowStart: Ints, column: Ints, values: Numbers, x: Numbers): void {
  for (let i = 0; i < rows; i++) {
    let total: f64 = 0;
    for (let k = rowStart[i], end = rowStart[i + 1]; k < end; k++) total += values[k] * x[column[k]];
    out[i] = total;
  }
}

export function addTransposed(
  out: Numbers,
  rows: i32,
  rowStart: Ints,
  column: Ints,
  values: Numbers,
  factor: f64,
  y: Numbers,
): void {
  for (let i = 0; i < rows; i++) {
    const weight = factor * y[i];
    if (weight === 0) continue;
    for (let k = rowStart[i], end = rowStart[i + 1]; k < end; k++) out[column[k]] += weight * values[k];
  }
}

export function addSymmetric(out: Numbers, rows: i32, rowStart: Ints, column: Ints, values: Numbers, x: Numbers): void {
  for (let i = 0; i < rows; i++) {
    const own = x[i];
    let total: f64 = 0;
    for (let k = rowStart[i], end = rowStart[i + 1]; k < end; k++) {
      const j = column[k];
      total += values[k] * x[j];
      if (j !== i) out[j] += values[k] * own;
    }
    out[i] += total;
  }
}

export function scaleRows(values: Numbers, rows: i32, rowStart: Ints, factors: Numbers): void {
  for (let i = 0; i < rows; i++) for (let k = rowStart[i], end = rowStart[i + 1]; k < end; k++) values[k] *= factors[i];
}

export function scaleColumns(values: Numbers, count: i32, column: Ints, factors: Numbers): void {
  for (let k = 0; k < count; k++) values[k] *= factors[column[k]];
}

/** The sum of |A x| over the entries from `first` up to `end`: the size to which a row's value is rounded. */
export function termsOfRow(first: i32, end: i32, column: Ints, values: Numbers, x: Numbers): f64 {
  let terms: f64 = 0;
  for (let k = first; k < end; k++) terms += Math.abs(values[k] * x[column[k]]);
  return terms;
}

/** Copies each row to where `longerStart` puts it, and ends those that are longer there with -1. */
export function extendRows(out: Numbers, rows: i32, rowStart: Ints, values: Numbers, longerStart: Ints): void {
  for (let i = 0, entry = 0; i < rows; i++) {
    for (let k = rowStart[i], end = rowStart[i + 1]; k < end; k++) out[entry++] = values[k];
    if (entry < longerStart[i + 1]) out[entry++] = -1;
  }
}

/** Writes the pattern of the rows `kept`, without the columns whose `newColumn` is negative. Returns its entries. */
export function selectEntries(
  keptStart: Ints,
  keptColumn: Ints,
  source: Ints,
  count: i32,
  kept: Ints,
  rowStart: Ints,
  column: Ints,
  newColumn: Ints,
): i32 {
  let entries = 0;
  for (let position = 0; position < count; position++) {
    const i = kept[position];
    for (let k = rowStart[i], end = rowStart[i + 1]; k < end; k++) {
      const j = newColumn[column[k]];
      if (j < 0) continue;
      keptColumn[entries] = j;
      source[entries++] = k;
    }
    keptStart[position + 1] = entries;
  }
  return entries;
}

export function countUp(out: Ints, count: i32): void {
  for (let k = 0; k < count; k++) out[k] = k;
}

export function placesOf(out: Ints, count: i32, indices: Ints): void {
  for (let k = 0; k < count; k++) out[indices[k]] = k;
}

/** Writes where each run of consecutive indices begins, and stops after `most` of them. Returns how many it wrote. */
export function findRuns(starts: Ints, count: i32, indices: Ints, most: i32): i32 {
  let found = 0;
  for (let k = 0; k < count && found < most; k++) if (k === 0 || indices[k] !== indices[k - 1] + 1) starts[found++] = k;
  return found;
}
