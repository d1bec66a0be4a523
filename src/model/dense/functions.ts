import { InputError } from '../../errors.js';
import { allocateHessian, makeFinite, multiplyHessian, type Hessian } from '../../linalg/hessian.js';
import { termsOf, withTerms, type HessianFunction, type HessianTerms } from '../../linalg/terms.js';
import { hessianForms, type HessianForm } from '../../problem/hessian-forms.js';
import { MOST_JACOBIAN_ENTRIES } from '../compile/chained.js';
import type { Functions } from '../compile/direct.js';
import { areIdentical, type Forms } from './forms.js';
import { DenseHessian } from './hessian.js';
import { RowProduct } from './row-product.js';

/** Composes functions of the outer variables with the forms. The patterns are made once, for all sets of parameters. */
export class Composition {
  private jacobian: RowProduct | undefined;
  private readonly hessians = new Map<HessianForm | undefined, DenseHessian | undefined>();
  private outerHessian: Hessian | undefined;

  constructor(private readonly mostHessianEntries: number) {}

  of(outer: Functions, forms: Forms): Functions {
    const jacobian = (this.jacobian ??= jacobianOf(outer, forms));
    const slope = new Float64Array(forms.size);
    const partials = new Float64Array(outer.jacobianPattern.column.length);
    const matrix = this.matrixOf(outer, forms);
    if (matrix) hessianForms.set(matrix.hessian, (form) => this.matrixOf(outer, forms, form));
    return {
      objective: (x) => outer.objective(forms.at(x)),
      gradient(x, out) {
        outer.gradient(forms.at(x), slope);
        forms.pullBack(slope, out);
      },
      constraints: (x, out) => outer.constraints(forms.at(x), out),
      jacobianPattern: jacobian.pattern,
      jacobian(x, out) {
        outer.jacobian(forms.at(x), partials);
        jacobian.evaluate(forms, partials, out);
      },
      ...(matrix ?? { hessianProduct: productOf(outer, forms) }),
    };
  }

  private matrixOf({ hessian, hessianPattern }: Functions, forms: Forms, form?: HessianForm) {
    if (!hessian || !hessianPattern) return undefined;
    const { hessians, mostHessianEntries } = this;
    if (!hessians.has(form))
      hessians.set(form, DenseHessian.create(hessianPattern, forms.variables, forms.blocks, mostHessianEntries, form));
    const dense = hessians.get(form);
    if (!dense) return undefined;
    const values = (this.outerHessian ??= allocateHessian(hessianPattern));
    const composed =
      (part: HessianFunction): HessianFunction =>
      (x, objectiveWeight, rowWeights, out) => {
        part(forms.at(x), objectiveWeight, rowWeights, values);
        dense.evaluate(forms, finite(values), out);
      };
    const terms = async (): Promise<HessianTerms | undefined> => {
      const outer = await termsOf(hessian)?.();
      const groups = outer && dense.groupsOf(outer.groups);
      if (!groups) return undefined;
      const rest = outer.rest ?? (dense.pattern.factors.rows > 0 ? noCurvature : undefined);
      return {
        ...outer,
        groups,
        bind: (x, ...weights) => outer.bind(forms.at(x), ...weights),
        rest: rest && composed(rest),
      };
    };
    return { hessianPattern: dense.pattern, hessian: withTerms(composed(hessian), terms) };
  }
}

const noCurvature: HessianFunction = (_x, _objectiveWeight, _rowWeights, out) => out.lower.values.fill(0);

/** An infinite entry would turn all that it is multiplied into to NaN. */
function finite(hessian: Hessian): Hessian {
  for (const values of [hessian.lower.values, hessian.factors.values, hessian.weights]) makeFinite(values);
  return hessian;
}

function jacobianOf({ jacobianPattern }: Functions, { variables, blocks }: Forms): RowProduct {
  const jacobian = RowProduct.create(jacobianPattern, variables, blocks, MOST_JACOBIAN_ENTRIES);
  if (jacobian) return jacobian;
  throw new InputError(
    `The constraints' derivatives need more than ${MOST_JACOBIAN_ENTRIES} entries. ` +
      'Make the products with dense matrices into variables, each with an equation.',
  );
}

/** T' S T v. A matrix S is evaluated once for all the products at a point. */
function productOf(outer: Functions, forms: Forms): Functions['hessianProduct'] {
  const [direction, image] = [new Float64Array(forms.size), new Float64Array(forms.size)];
  const matrix = outer.hessianPattern && allocateHessian(outer.hessianPattern);
  let last: { x: Float64Array; objectiveWeight: number; rowWeights: Float64Array } | undefined;
  return (x, objectiveWeight, rowWeights, v, out) => {
    forms.multiply(v, direction);
    if (matrix) {
      if (
        last?.objectiveWeight !== objectiveWeight ||
        !areIdentical(x, last.x) ||
        !areIdentical(rowWeights, last.rowWeights)
      ) {
        outer.hessian!(forms.at(x), objectiveWeight, rowWeights, matrix);
        finite(matrix);
        last = { x: x.slice(), objectiveWeight, rowWeights: rowWeights.slice() };
      }
      multiplyHessian(matrix, direction, image);
    } else {
      outer.hessianProduct!(forms.at(x), objectiveWeight, rowWeights, direction, image);
    }
    forms.pullBack(image, out);
  };
}
