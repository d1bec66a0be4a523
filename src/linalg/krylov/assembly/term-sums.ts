import type { Assembler, Terms } from '../../../../kernels/assembler.js';
import type { Matrix, State, Vector, Workspace } from '../../../../kernels/backend.js';
import { allocateHessian, makeFinite, type Hessian } from '../../hessian.js';
import type { SparsePattern } from '../../sparse.js';
import type { HessianTerms } from '../../terms.js';
import { outputStarts, summation } from './patterns.js';

/** Evaluates a Hessian's terms on a device, and adds them up to its lower triangle and the weights of its factors. */
export class TermSums {
  /** Each is absent where the Hessian has no such entries. */
  readonly lower?: Vector;
  readonly weights?: Vector;
  /** What the host evaluates: the values of the factors, and the terms that the device has not. */
  readonly rest?: Hessian;
  private readonly owned: (Vector | Matrix)[] = [];
  private readonly starts: number[];
  private readonly outputs: Vector;
  private readonly sums: [sum: Matrix, out: Vector, rest?: Float64Array][] = [];
  /** Their ones are written with the first Hessian, when all has been allocated. */
  private readonly unfilled: Matrix[] = [];
  private arguments?: { point: [Vector, Vector]; weights: Vector };
  private hasRest = false;

  /** `weights` gets `weightCount` entries, of which those beyond the factors' are zero. */
  static async create(space: Workspace, hessian: Hessian, terms: HessianTerms, weightCount: number) {
    const compiled = await Promise.all(terms.groups.map(({ code }) => space.assembler!.terms(code)));
    return new TermSums(space, space.assembler!, hessian, terms, compiled, weightCount);
  }

  private constructor(
    private readonly space: Workspace,
    private readonly assembler: Assembler,
    private readonly hessian: Hessian,
    private readonly terms: HessianTerms,
    private readonly compiled: readonly Terms[],
    weightCount: number,
  ) {
    const { groups, scale } = terms;
    const entries = hessian.lower.column.length;
    this.starts = outputStarts(groups);
    this.outputs = this.own(space.vector(this.starts.at(-1)!));
    if (terms.rest) this.rest = { ...allocateHessian(hessian), weights: new Float64Array(weightCount) };
    const rest = terms.isWhole ? undefined : this.rest;
    if (entries > 0) this.lower = this.addSum(summation(groups, false, entries), rest?.lower.values, scale);
    if (hessian.factors.rows > 0) this.weights = this.addSum(summation(groups, true, weightCount), rest?.weights);
  }

  private addSum(pattern: SparsePattern, rest?: Float64Array, scale?: Float64Array): Vector {
    const out = this.own(this.space.vector(pattern.rows));
    const sum = this.own(this.space.matrix(pattern));
    if (scale) this.space.write(sum, (values) => scaleOfEntries(this.hessian.lower, scale, pattern.rowStart, values));
    else this.unfilled.push(sum);
    this.sums.push([sum, out, rest]);
    return out;
  }

  private own<T extends Vector | Matrix>(item: T): T {
    this.owned.push(item);
    return item;
  }

  /** Queues the Hessian at its present arguments. `state` must be running. */
  queue(state: State): void {
    const { space, assembler, terms, outputs } = this;
    const { x, objectiveWeight, rowWeights } = this.hessian.deferred!;
    this.evaluateRest();
    const bound = terms.bind(x, objectiveWeight, rowWeights);
    const words = Math.max(...terms.groups.map(({ code }) => code.pointWords));
    const vector = ({ length }: Float64Array) => this.own(space.vector(length));
    const { point, weights } = (this.arguments ??= {
      point: [vector(bound.point), vector(bound.point)],
      weights: vector(bound.weights),
    });
    if (words > 0) assembler.upload(point[0], bound.point, words > 1 ? point[1] : undefined);
    assembler.upload(weights, bound.weights);
    for (const [, out, rest] of this.sums) if (rest) assembler.upload(out, rest);
    for (const sum of this.unfilled.splice(0)) assembler.fill(sum, {});
    this.compiled.forEach((group, g) => assembler.evaluate(group, point, weights, outputs, this.starts[g]));
    for (const [sum, out, rest] of this.sums)
      space.combine(state, { out, products: [[sum, outputs]], addends: rest && [[1, out]] });
  }

  private evaluateRest(): void {
    const { rest, terms } = this;
    if (!rest || (terms.isWhole && this.hasRest)) return;
    const { x, objectiveWeight, rowWeights } = this.hessian.deferred!;
    terms.rest!(x, objectiveWeight, rowWeights, { ...rest, weights: rest.weights.subarray(0, rest.factors.rows) });
    for (const values of [rest.lower.values, rest.factors.values, rest.weights]) makeFinite(values);
    this.hasRest = true;
  }

  dispose(): void {
    for (const item of this.owned.splice(0)) this.space.free(item);
    for (const group of this.compiled) this.assembler.free(group);
  }
}

/** Gives every term of entry (i, j) the factor scale[i] scale[j]. `first` says where each entry's terms begin. */
function scaleOfEntries(lower: SparsePattern, scale: Float64Array, first: Int32Array, out: Float64Array): void {
  const { rowStart, column } = lower;
  for (let i = 0; i < scale.length; i++) {
    for (let k = rowStart[i]; k < rowStart[i + 1]; k++) {
      for (let at = first[k]; at < first[k + 1]; at++) out[at] = scale[i] * scale[column[k]];
    }
  }
}
