/** The passes of sides.ts. */

export function countSides(count: i32, lower: Numbers, upper: Numbers): i32 {
  let sides = 0;
  for (let j = 0; j < count; j++) sides += (lower[j] > -Infinity ? 1 : 0) + (upper[j] < Infinity ? 1 : 0);
  return sides;
}

export function listSides(index: Ints, sign: Flags, bound: Numbers, count: i32, lower: Numbers, upper: Numbers): void {
  for (let j = 0, k = 0; j < count; j++) {
    if (lower[j] > -Infinity) {
      index[k] = j;
      sign[k] = 1;
      bound[k++] = lower[j];
    }
    if (upper[j] < Infinity) {
      index[k] = j;
      sign[k] = -1;
      bound[k++] = upper[j];
    }
  }
}

export function isAlone(k: i32, count: i32, index: Ints, sign: Flags): boolean {
  const other = k + sign[k];
  return other < 0 || other >= count || index[other] !== index[k];
}

export function gaps(out: Numbers, count: i32, index: Ints, sign: Flags, bound: Numbers, v: Numbers): void {
  for (let k = 0; k < count; k++) out[k] = sign[k] * (v[index[k]] - bound[k]);
}

export function gapChanges(out: Numbers, count: i32, index: Ints, sign: Flags, dv: Numbers): void {
  for (let k = 0; k < count; k++) out[k] = dv[index[k]] * sign[k];
}

export function addSigned(out: Numbers, count: i32, index: Ints, sign: Flags, factor: f64, z: Numbers): void {
  for (let k = 0; k < count; k++) out[index[k]] += factor * sign[k] * z[k];
}

export function addCurvature(out: Numbers, count: i32, index: Ints, z: Numbers, gap: Numbers): void {
  for (let k = 0; k < count; k++) out[index[k]] += z[k] / gap[k];
}

export function stepToBoundary(count: i32, values: Numbers, change: Numbers, fraction: f64): f64 {
  let step: f64 = 1;
  for (let k = 0; k < count; k++) {
    if (step * change[k] < -fraction * values[k]) step = (-fraction * values[k]) / change[k];
  }
  return step;
}

export function stepInside(count: i32, index: Ints, sign: Flags, gap: Numbers, dv: Numbers, fraction: f64): f64 {
  let step: f64 = 1;
  for (let k = 0; k < count; k++) {
    const change = dv[index[k]] * sign[k];
    if (step * change < -fraction * gap[k]) step = (-fraction * gap[k]) / change;
  }
  return step;
}

export function sumOfLogs(count: i32, values: Numbers): f64 {
  let total: f64 = 0;
  let product: f64 = 1;
  for (let k = 0; k < count; k++) {
    if (!(values[k] > 0)) return NaN;
    product *= values[k];
    if (product < 1e-100 || product > 1e100) {
      total += Math.log(product);
      product = 1;
    }
  }
  return total + Math.log(product);
}
