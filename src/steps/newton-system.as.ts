/** The passes of newton-system.ts. Slack k is v[variables + k], and `curvature[k]` is its shifted diagonal. */

/** out = the diagonal from entry `first` on, plus the shift, which is spread by `weights` if it `isShaped`. */
export function shiftDiagonal(
  out: Numbers,
  count: i32,
  first: i32,
  diagonal: Numbers,
  shift: f64,
  isShaped: boolean,
  weights: Numbers,
): void {
  for (let k = 0; k < count; k++) out[k] = diagonal[first + k] + (isShaped ? shift * weights[first + k] : shift);
}

export function condenseSlacks(rowDiagonal: Numbers, count: i32, slackRow: Ints, curvature: Numbers): void {
  for (let k = 0; k < count; k++) rowDiagonal[slackRow[k]] += 1 / curvature[k];
}

/** A slack with no curvature settles its row's multiplier, and the row leaves the operator. Returns how many do. */
export function eliminateSlacks(
  bottom: Numbers,
  settled: Numbers,
  count: i32,
  slackRow: Ints,
  variables: i32,
  curvature: Numbers,
  dual: Numbers,
): i32 {
  let flat = 0;
  for (let k = 0; k < count; k++) {
    if (curvature[k] > 0) {
      bottom[slackRow[k]] -= dual[variables + k] / curvature[k];
    } else {
      settled[slackRow[k]] = -dual[variables + k];
      flat++;
    }
  }
  return flat;
}

/** `rowChange` is J dx. */
export function recoverSlacks(
  dv: Numbers,
  dy: Numbers,
  count: i32,
  slackRow: Ints,
  variables: i32,
  curvature: Numbers,
  dual: Numbers,
  primal: Numbers,
  rowChange: Numbers,
  rowDiagonal: Numbers,
  rowShifts: Numbers,
): void {
  for (let k = 0; k < count; k++) {
    const i = slackRow[k];
    if (curvature[k] === 0) dy[i] = -dual[variables + k];
    // Each of a slack's two equations gives its step; this takes the one that does not magnify errors.
    dv[variables + k] =
      curvature[k] > 1
        ? -(dual[variables + k] + dy[i]) / curvature[k]
        : rowChange[i] + primal[i] + (rowDiagonal[i] + rowShifts[i]) * dy[i];
  }
}

/** Writes the rows' right-hand side times their weights, and returns its weighted squares. */
export function weighRows(weighted: Numbers, rows: i32, bottom: Numbers, rowDiagonal: Numbers): f64 {
  let squares: f64 = 0;
  for (let i = 0; i < rows; i++) {
    weighted[i] = rowDiagonal[i] > 0 ? bottom[i] / rowDiagonal[i] : 0;
    squares += (bottom[i] * bottom[i]) / (1 + rowDiagonal[i]);
  }
  return squares;
}

/** The size of the right-hand side, whose rows' squares are `before`, over that of the `condensed` one; at most 1. */
export function shareOfCondensed(count: i32, before: f64, top: Numbers, condensed: Numbers, diagonal: Numbers): f64 {
  let after: f64 = 0;
  for (let j = 0; j < count; j++) {
    const weight = 1 / (1 + Math.abs(diagonal[j]));
    before += weight * (top[j] * top[j]);
    after += weight * (condensed[j] * condensed[j]);
  }
  return after > before ? Math.sqrt(before / after) : 1;
}
