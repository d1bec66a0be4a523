import type { NodeValues } from '../graph/values.js';
import { constantBatches } from './constant-curvature.js';
import type { Plan, Stage } from './plan.js';

const NONE = new Float64Array(0);

/** A plan's rows and their derivatives by z, for one set of parameters. */
export class Rows {
  /** The varying data of each batch. */
  readonly data: Float64Array[];
  private readonly constants: Float64Array;
  private readonly coefficients: Float64Array;
  private factors: Float64Array | undefined;
  private constantBatches: readonly number[] | undefined;
  /** What those batches add to the curvature, at this weight of the objective. */
  private constantPart: Float64Array | undefined;
  private constantWeight = NaN;

  constructor(
    readonly plan: Plan,
    fixedValues: NodeValues,
  ) {
    this.data = plan.batches.map(({ terms }) => terms.data.resolve(fixedValues));
    this.constants = plan.constants.resolve(fixedValues);
    this.coefficients = plan.linear.coefficients.resolve(fixedValues);
  }

  /** Sets out[row] for the rows of a stage. */
  values(stage: Stage, z: Float64Array, out: Float64Array): void {
    const { batches } = this.plan;
    this.linearValues(stage, z, out);
    for (let b = stage.firstBatch; b < stage.endBatch; b++) batches[b].value.run(z, this.data[b], NONE, out);
  }

  objectiveGradient(z: Float64Array, out: Float64Array): void {
    const { objective, linear, batches } = this.plan;
    this.linearGradients(objective.firstRow, objective.endRow, linear.column, out);
    for (let b = objective.firstBatch; b < objective.endBatch; b++) batches[b].gradient.run(z, this.data[b], NONE, out);
  }

  /** What `values` gives for the objective and what `objectiveGradient` gives, to the last bit. */
  objectiveWithGradient(z: Float64Array, values: Float64Array, out: Float64Array): void {
    const { objective, linear, batches } = this.plan;
    this.linearValues(objective, z, values);
    this.linearGradients(objective.firstRow, objective.endRow, linear.column, out);
    for (let b = objective.firstBatch; b < objective.endBatch; b++) {
      const { joint, value, gradient } = batches[b];
      if (joint) {
        values[objective.firstRow] += joint.run(z, this.data[b], NONE, out);
      } else {
        value.run(z, this.data[b], NONE, values);
        gradient.run(z, this.data[b], NONE, out);
      }
    }
  }

  /** The values of `plan.partials`. */
  partials(z: Float64Array, out: Float64Array): void {
    const { constraints, linear, batches } = this.plan;
    this.linearGradients(0, constraints.endRow, linear.slots, out);
    for (let b = 0; b < constraints.endBatch; b++) batches[b].gradient.run(z, this.data[b], NONE, out);
  }

  /** The values of `plan.curvature` and the weights of `plan.factors`, with one weight a row. */
  curvature(z: Float64Array, weights: Float64Array, out: Float64Array, factorWeights: Float64Array = NONE): void {
    const { batches } = this.plan;
    const done = this.startCurvature(z, weights, out);
    factorWeights.fill(0);
    for (let b = 0; b < batches.length; b++) {
      const { hessian, factored } = batches[b];
      if (!done.includes(b)) hessian?.run(z, this.data[b], weights, factored ? factorWeights : out);
    }
  }

  /** As `curvature`, of the listed batches alone. */
  curvatureOf(
    listed: readonly number[],
    z: Float64Array,
    weights: Float64Array,
    out: Float64Array,
    factorWeights: Float64Array = NONE,
  ): void {
    out.fill(0);
    factorWeights.fill(0);
    for (const b of listed) {
      const { hessian, factored } = this.plan.batches[b];
      hessian!.run(z, this.data[b], weights, factored ? factorWeights : out);
    }
  }

  /** The values of `plan.factors`, which depend on the parameters alone. The array is shared: do not change it. */
  factorValues(): Float64Array {
    if (this.factors) return this.factors;
    const { factors, batches, memory } = this.plan;
    const values = new Float64Array(factors.column.length);
    batches.forEach(({ direction }, b) => direction?.run(memory?.z ?? NONE, this.data[b], NONE, values));
    return (this.factors = values);
  }

  /** Sets `out` to the part of the curvature that is the same at every point, and returns the batches that make it. */
  private startCurvature(z: Float64Array, weights: Float64Array, out: Float64Array): readonly number[] {
    const { plan } = this;
    const constant = (this.constantBatches ??= constantBatches(plan));
    const weight = weights[plan.objective.firstRow];
    if (this.constantPart && weight === this.constantWeight) {
      out.set(this.constantPart);
      return constant;
    }
    out.fill(0);
    if (constant.length === 0 || weight === 0) return constant;
    for (const b of constant) plan.batches[b].hessian!.run(z, this.data[b], weights, out);
    (this.constantPart ??= new Float64Array(out.length)).set(out);
    this.constantWeight = weight;
    return constant;
  }

  private linearValues({ firstRow, endRow }: Stage, z: Float64Array, out: Float64Array): void {
    const { constants, coefficients } = this;
    const { rowStart, column } = this.plan.linear;
    for (let i = firstRow; i < endRow; i++) {
      let total = 0;
      for (let k = rowStart[i], end = rowStart[i + 1]; k < end; k++) total += coefficients[k] * z[column[k]];
      out[i] = total + constants[i];
    }
  }

  private linearGradients(firstRow: number, endRow: number, slots: Int32Array, out: Float64Array): void {
    const { coefficients } = this;
    const { rowStart } = this.plan.linear;
    out.fill(0);
    for (let k = rowStart[firstRow], end = rowStart[endRow]; k < end; k++) out[slots[k]] += coefficients[k];
  }
}
