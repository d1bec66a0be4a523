import type { TermCode } from '../../kernels/assembler.js';
import type { Hessian } from './hessian.js';

/** The Hessian of objectiveWeight f + sum rowWeights[i] c_i at x, into the values and weights of `out`. */
export type HessianFunction = (
  x: Float64Array,
  objectiveWeight: number,
  rowWeights: Float64Array,
  out: Hessian,
) => void;

export interface TermGroup {
  readonly code: TermCode;
  /** Output e of term t adds to the entry slots[t * outputs + e], or to none where that is negative. */
  readonly slots: Int32Array;
  /** The entries are the weights of the Hessian's factors, and not the values of its lower triangle. */
  readonly factored: boolean;
}

/** A Hessian as groups of terms that a device can evaluate, and a rest that stays with the host. */
export interface HessianTerms {
  readonly groups: readonly TermGroup[];
  /** The point and the weights that the groups read. They are valid until the problem is next evaluated. */
  bind(
    x: Float64Array,
    objectiveWeight: number,
    rowWeights: Float64Array,
  ): { readonly point: Float64Array; readonly weights: Float64Array };
  /** The groups' sum in entry (i, j) of the lower triangle is multiplied by scale[i] scale[j]. */
  readonly scale?: Float64Array;
  /** Gives the values of the factors, and all that the groups leave out. Absent when there is neither. */
  readonly rest?: HessianFunction;
  /** The rest is only the values of the factors, which never change. */
  readonly isWhole: boolean;
}

type TermSource = () => Promise<HessianTerms | undefined>;

/** By the function itself, so that a problem whose `hessian` is replaced or wrapped loses its terms with it. */
const sources = new WeakMap<HessianFunction, TermSource>();

/** Says how to get the terms of a Hessian. They are made at most once, when a device first asks. */
export function withTerms(hessian: HessianFunction, source: TermSource): HessianFunction {
  let terms: ReturnType<TermSource> | undefined;
  sources.set(hessian, () => (terms ??= source()));
  return hessian;
}

export function termsOf(hessian: HessianFunction): TermSource | undefined {
  return sources.get(hessian);
}

/**
 * `wrap(outer)`, a reformulation's Hessian, with terms if `outer` has them. `change` says what the reformulation does
 * to the groups and their arguments; the rest goes through `wrap`.
 */
export function reformulated(
  outer: HessianFunction,
  wrap: (hessian: HessianFunction) => HessianFunction,
  change: (terms: HessianTerms) => Partial<HessianTerms>,
): HessianFunction {
  const source = termsOf(outer);
  if (!source) return wrap(outer);
  return withTerms(wrap(outer), async () => {
    const terms = await source();
    return terms && { ...terms, rest: terms.rest && wrap(terms.rest), ...change(terms) };
  });
}

/** The arguments of a Hessian whose values the host computes only if it comes to need them. */
export interface Deferral {
  /** It grows whenever the arguments change, from 0 before they are first set. */
  readonly version: number;
  readonly x: Float64Array;
  readonly objectiveWeight: number;
  readonly rowWeights: Float64Array;
  readonly terms: TermSource;
  /** Brings the Hessian's arrays up to date. */
  evaluate(): void;
}
