import { InputError } from '../errors.js';
import { allocateHessian, zeroHessian, type Hessian } from '../linalg/hessian.js';
import { emptyPattern, withValues, type SparseMatrix, type SparsePattern } from '../linalg/sparse.js';
import { addScaled, clamp } from '../linalg/vector.js';
import { JacobianDifferences } from './differences/jacobian.js';
import type { Box } from './differences/stencil.js';
import { denseLayout, sparseLayout, symmetricLayout, triangleLayout } from './layout.js';
import type { FunctionConstraint } from './types.js';
import { boundsFrom, copyNumbers, described, isList, numberFrom, sameValues } from './values.js';

/** A point this far outside a bound, relative to its size, is on the bound but for rounding. */
const ROUNDING = 1e-13;

export type Vector = number[] | Float64Array;

/** The variables, as all the blocks of a problem share them. */
export interface Space extends Box {
  /** A point within the bounds, where the solve is likely to begin. */
  readonly first: Float64Array;
  /** A copy for the user's function, of the kind that the user gave. */
  copy(values: Float64Array): Vector;
}

/** The Hessian of a weighted sum of functions. */
export interface WeightedHessian {
  readonly matrix: Hessian;
  update(x: Float64Array, weights: Float64Array): void;
}

/** Functions of x with their derivatives. Each array that is returned holds until the next call. */
export interface Differentiable {
  readonly pattern: SparsePattern;
  readonly hessian?: WeightedHessian;
  nameOf(row: number): string;
  valuesAt(x: Float64Array): Float64Array;
  jacobianAt(x: Float64Array): SparseMatrix;
}

/** One function of the user's: the objective, the residuals, or a constraint. It is never called outside the bounds. */
export class Block implements Differentiable {
  readonly pattern: SparsePattern;
  readonly hessian?: WeightedHessian;
  /** Where the second derivatives are not zero, if the user has said so. */
  readonly hessianPattern?: SparsePattern;
  readonly differences?: JacobianDifferences;
  calls = 1;
  private readonly isScalar: boolean;
  private readonly layout;
  private readonly values: Float64Array;
  private readonly jacobian: SparseMatrix;
  private readonly valuesPoint: Float64Array;
  private readonly jacobianPoint: Float64Array;

  /** `label` is how a message speaks of the block, and `name` is the stem of its rows' names. */
  constructor(
    readonly definition: FunctionConstraint<Vector>,
    readonly label: string,
    private readonly name: string,
    readonly space: Space,
    role: 'objective' | 'constraint',
  ) {
    const { value, jacobian, jacobianPattern, hessian, hessianPattern } = definition;
    const columns = space.first.length;
    const first: unknown = value(space.copy(space.first));
    if (!isList(first) && typeof first !== 'number')
      throw new InputError(`The value of ${label} must be a number or an array of numbers, not ${described(first)}.`);
    this.isScalar = !isList(first);
    this.values = copyNumbers(`The value of ${label}`, first, new Float64Array(isList(first) ? first.length : 1));
    this.valuesPoint = space.first.slice();
    this.jacobianPoint = new Float64Array(columns).fill(NaN);
    this.layout = jacobianPattern
      ? sparseLayout(`The jacobianPattern of ${label}`, jacobianPattern, this.values.length, columns)
      : denseLayout(`a jacobianPattern for ${label}`, this.values.length, columns);
    this.pattern = this.layout.pattern;
    this.jacobian = withValues(this.pattern);
    if (!jacobian)
      this.differences = new JacobianDifferences((x, out) => this.evaluate(x, out), this.pattern, space, role);

    const triangle =
      hessianPattern && triangleLayout(`The hessianPattern of ${label}`, hessianPattern, columns, Boolean(hessian));
    this.hessianPattern = triangle?.pattern;
    if (hessian) {
      const layout = triangle ?? symmetricLayout(`a hessianPattern or a hessianProduct for ${label}`, columns);
      const matrix = allocateHessian({ lower: layout.pattern, factors: emptyPattern(0, columns) });
      const update = (x: Float64Array, weights: Float64Array) =>
        layout.read(`The Hessian of ${label}`, hessian(this.copyInside(x), space.copy(weights)), matrix.lower.values);
      this.hessian = { matrix, update };
    } else {
      this.hessian = this.products();
    }
  }

  nameOf(row: number): string {
    return this.isScalar ? this.name : `${this.name}[${row}]`;
  }

  valuesAt(x: Float64Array): Float64Array {
    if (sameValues(x, this.valuesPoint)) return this.values;
    if (this.isInside(x)) this.evaluate(this.inside(x), this.values);
    else this.values.fill(NaN);
    this.valuesPoint.set(x);
    return this.values;
  }

  jacobianAt(x: Float64Array): SparseMatrix {
    const { jacobian, label } = this;
    if (sameValues(x, this.jacobianPoint)) return jacobian;
    const subject = `The ${this.isScalar ? 'gradient' : 'Jacobian'} of ${label}`;
    if (!this.isInside(x)) jacobian.values.fill(NaN);
    else if (this.differences) this.differences.fill(this.inside(x), this.valuesAt(x), jacobian.values);
    else this.layout.read(subject, this.definition.jacobian?.(this.copyInside(x)), jacobian.values);
    this.jacobianPoint.set(x);
    return jacobian;
  }

  /** The bounds of a constraint's rows on one side. */
  side(field: 'lower' | 'upper'): Float64Array {
    const { definition, label, pattern } = this;
    const given = definition.equals === undefined ? field : 'equals';
    const none = given === 'equals' ? NaN : field === 'lower' ? -Infinity : Infinity;
    return boundsFrom(`"${given}" of ${label}`, definition[given], pattern.rows, none);
  }

  holdsStrictlyAt(x: Float64Array): boolean {
    const [lower, upper] = [this.side('lower'), this.side('upper')];
    return this.valuesAt(x).every((value, i) => value > lower[i] && value < upper[i]);
  }

  /** Searches anew for the steps of the differences at x, until they give this relative accuracy or can do no better. */
  calibrate(x: Float64Array, accuracy: number): void {
    if (!this.differences) return;
    this.differences.fill(x, this.valuesAt(x), this.jacobian.values, accuracy);
    this.jacobianPoint.set(x);
  }

  private products(): WeightedHessian | undefined {
    const { definition, space, label } = this;
    const { hessianProduct } = definition;
    if (!hessianProduct) return undefined;
    const [point, product] = [space.first.slice(), space.first.slice()];
    const kept = this.values.slice();
    const addProduct = (v: Float64Array, out: Float64Array) => {
      const given = hessianProduct(this.copyInside(point), space.copy(kept), space.copy(v));
      addScaled(out, 1, copyNumbers(`The Hessian product of ${label}`, given, product));
    };
    return {
      matrix: { ...zeroHessian(point.length), addProduct },
      update: (x, weights) => (point.set(x), kept.set(weights)),
    };
  }

  private evaluate(x: Float64Array, out: Float64Array): void {
    const subject = `The value of ${this.label}`;
    const given = this.definition.value(this.space.copy(x));
    this.calls++;
    if (this.isScalar) out[0] = numberFrom(subject, given);
    else copyNumbers(subject, given, out);
  }

  private isInside(x: Float64Array): boolean {
    const { lower, upper } = this.space;
    for (let j = 0; j < x.length; j++) {
      const allowed = ROUNDING * Math.max(1, Math.abs(x[j]));
      if (!(x[j] >= lower[j] - allowed && x[j] <= upper[j] + allowed)) return false;
    }
    return true;
  }

  private inside(x: Float64Array): Float64Array {
    const { lower, upper } = this.space;
    const inside = new Float64Array(x.length);
    for (let j = 0; j < x.length; j++) inside[j] = clamp(x[j], lower[j], upper[j]);
    return inside;
  }

  private copyInside(x: Float64Array): Vector {
    return this.space.copy(this.inside(x));
  }
}
