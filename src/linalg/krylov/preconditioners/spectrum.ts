import type { Workspace } from '../../../../kernels/backend.js';
import { addScaled, normInf } from '../../vector.js';
import type { SymmetricProduct } from '../system/product.js';
import { absoluteProduct } from './sparse-products.js';

/** Gershgorin's bound on the eigenvalues. An estimate from below could make a preconditioner indefinite. */
export function spectralBound(product: SymmetricProduct, space: Workspace): number {
  const { square, left, right } = product.onHost(space);
  const sums = square ? absoluteProduct(square) : new Float64Array(product.size);
  if (left && right) addScaled(sums, 1, absoluteProduct(left, absoluteProduct(right)));
  return normInf(sums) || 1;
}
