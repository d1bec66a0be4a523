// Collocation at Radau's points, which is the method Radau IIA: Hairer and Wanner, Solving Ordinary Differential
// Equations II, IV.5. With s points it has the order 2s - 1, and it damps stiff components.

/** P_s - P_(s-1) of Legendre's polynomials on [0, 1]. Its roots are the points. */
function radauPolynomial(degree: number, t: number): number {
  let [before, current] = [0, 1];
  for (let k = 0; k < degree; k++)
    [before, current] = [current, ((2 * k + 1) * (2 * t - 1) * current - k * before) / (k + 1)];
  return current - before;
}

/** 0, and then the points up to 1. Those of each degree lie between those of the one before. */
export function radauPoints(degree: number): number[] {
  if (degree === 1) return [0, 1];
  const fences = radauPoints(degree - 1);
  const roots = fences.slice(1).map((high, k) => {
    let low = fences[k];
    const sign = Math.sign(radauPolynomial(degree, low));
    for (let middle = (low + high) / 2; low < middle && middle < high; middle = (low + high) / 2) {
      if (Math.sign(radauPolynomial(degree, middle)) === sign) low = middle;
      else high = middle;
    }
    return low;
  });
  return [0, ...roots, 1];
}

/** Entry [j][l] is the slope at point j of the polynomial that is 1 at point l and 0 at the others. */
export function slopesAt(points: readonly number[]): number[][] {
  const weights = points.map((t) =>
    points.reduce((product, other) => (other === t ? product : product * (t - other)), 1),
  );
  return points.map((t, j) => {
    const row = points.map((other, l) => (l === j ? 0 : weights[j] / weights[l] / (t - other)));
    row[j] = -row.reduce((total, slope) => total + slope);
    return row;
  });
}
