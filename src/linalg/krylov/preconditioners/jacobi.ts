import { hessianDiagonal } from '../../hessian.js';
import type { KktOperator } from '../../operator.js';
import { fillRandom } from '../../vector.js';
import type { Outline } from '../assembly/outline.js';
import { Role } from '../system/rows.js';
import { scalePasses } from '../system/scales.js';

/** Up to this size the diagonal of a part known by products is read off exactly; beyond it, its mean is estimated. */
const PROBED_SIZE = 30;

/**
 * Sets `scale` to M^(-1/2), where M is a positive stand-in for the diagonal of K, and to 0 on masked variables. Where K
 * is positive definite M is its diagonal. Elsewhere M is raised until no scaled entry exceeds 1.
 * With the `outline` of a Hessian on a device, the Hessian itself is not read. Returns whether M is the matrix itself.
 */
export function jacobiScale(
  operator: KktOperator,
  roles: ArrayLike<number>,
  scale: Float64Array,
  outline?: Outline,
): boolean {
  const { hessian, diagonal, jacobian, rowDiagonal } = operator;
  const metric = scale;
  if (outline) metric.fill(0, outline.diagonal.length).set(outline.diagonal);
  else hessianDiagonal(hessian, metric);
  if (hessian.addProduct) addProductDiagonal(hessian.addProduct, metric);
  let separable = !outline && !hessian.addProduct && hessian.factors.rows === 0;
  for (let i = 0; i < jacobian.rows; i++) {
    if (roles[i] !== Role.condensed) continue;
    separable = false;
    for (let k = jacobian.rowStart[i]; k < jacobian.rowStart[i + 1]; k++) {
      metric[jacobian.column[k]] += jacobian.values[k] ** 2 / rowDiagonal[i];
    }
  }
  const passes = scalePasses(metric.length);
  if (passes.addToMetric(metric, metric.length, diagonal) > 0) separable = false;
  if (outline) passes.raiseMetric(metric, outline.coupling.length, outline.coupling);
  else if (coverCouplings(operator, metric)) separable = false;
  if (metric.includes(0)) fillFromRows(operator, roles, metric);
  passes.invertRoots(metric, metric.length);
  return separable;
}

function addProductDiagonal(addProduct: (v: Float64Array, out: Float64Array) => void, out: Float64Array): void {
  const n = out.length;
  const probe = new Float64Array(n);
  const image = new Float64Array(n);
  if (n <= PROBED_SIZE) {
    for (let j = 0; j < n; j++) {
      probe.fill(0)[j] = 1;
      addProduct(probe, image.fill(0));
      out[j] += image[j];
    }
    return;
  }
  addProduct(fillRandom(probe).map(Math.sign), image);
  const typical = image.reduce((total, value) => total + Math.abs(value), 0) / n;
  for (let j = 0; j < n; j++) out[j] += typical;
}

/** Raises the metric until M_i M_j >= H_ij^2. Returns whether H has an entry off its diagonal. */
function coverCouplings({ hessian }: KktOperator, metric: Float64Array): boolean {
  const { rows, rowStart, column, values } = hessian.lower;
  let coupled = false;
  for (let i = 0; i < rows; i++) {
    for (let k = rowStart[i], end = rowStart[i + 1]; k < end; k++) {
      const j = column[k];
      const square = values[k] * values[k];
      if (j === i || square === 0) continue;
      coupled = true;
      if (metric[i] * metric[j] >= square || metric[i] === Infinity || metric[j] === Infinity) continue;
      const larger = Math.max(metric[i], metric[j], Math.abs(values[k]));
      const iIsLarger = metric[i] > metric[j];
      metric[iIsLarger ? i : j] = larger;
      metric[iIsLarger ? j : i] = square / larger;
    }
  }
  return coupled;
}

/** Gives a variable without curvature the stiffness that its softest projected row lends it. */
function fillFromRows({ jacobian, rowDiagonal }: KktOperator, roles: ArrayLike<number>, metric: Float64Array): void {
  const { rows, rowStart, column, values } = jacobian;
  const lent = new Float64Array(metric.length).fill(Infinity);
  for (let i = 0; i < rows; i++) {
    if (roles[i] === Role.absent || roles[i] === Role.condensed) continue;
    let give = rowDiagonal[i];
    for (let k = rowStart[i]; k < rowStart[i + 1]; k++)
      if (metric[column[k]] > 0) give += values[k] ** 2 / metric[column[k]];
    for (let k = rowStart[i]; give > 0 && k < rowStart[i + 1]; k++) {
      if (values[k] !== 0) lent[column[k]] = Math.min(lent[column[k]], values[k] ** 2 / give);
    }
  }
  for (let j = 0; j < metric.length; j++) if (metric[j] === 0 && lent[j] < Infinity) metric[j] = lent[j];
}
