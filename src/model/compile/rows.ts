import type { NodeValues } from '../graph/values.js';
import type { Plan, Stage } from './plan.js';

const NONE = new Float64Array(0);

/** A plan's rows and their derivatives by z, for one set of parameters. */
export class Rows {
  /** The varying data of each batch. */
  readonly data: Float64Array[];
  private readonly constants: Float64Array;
  private readonly coefficients: Float64Array;
  private factors: Float64Array | undefined;

  constructor(
    readonly plan: Plan,
    fixedValues: NodeValues,
  ) {
    this.data = plan.batches.map(({ terms }) => terms.data.resolve(fixedValues));
    this.constants = plan.constants.resolve(fixedValues);
    this.coefficients = plan.linear.coefficients.resolve(fixedValues);
  }

  /** Sets out[row] for the rows of a stage. */
  values({ firstRow, endRow, firstBatch, endBatch }: Stage, z: Float64Array, out: Float64Array): void {
    const { constants, coefficients } = this;
    const { rowStart, column } = this.plan.linear;
    for (let i = firstRow; i < endRow; i++) {
      let total = 0;
      for (let k = rowStart[i], end = rowStart[i + 1]; k < end; k++) total += coefficients[k] * z[column[k]];
      out[i] = total + constants[i];
    }
    for (let b = firstBatch; b < endBatch; b++) this.plan.batches[b].value.run(z, this.data[b], NONE, out);
  }

  objectiveGradient(z: Float64Array, out: Float64Array): void {
    const { objective, linear } = this.plan;
    this.gradients(objective.firstRow, objective.firstBatch, objective, linear.column, z, out);
  }

  /** The values of `plan.partials`. */
  partials(z: Float64Array, out: Float64Array): void {
    this.gradients(0, 0, this.plan.constraints, this.plan.linear.slots, z, out);
  }

  /** The values of `plan.curvature` and the weights of `plan.factors`, with one weight a row. */
  curvature(z: Float64Array, weights: Float64Array, out: Float64Array, factorWeights: Float64Array = NONE): void {
    const { batches } = this.plan;
    out.fill(0);
    factorWeights.fill(0);
    for (let b = 0; b < batches.length; b++) {
      const { hessian, factored } = batches[b];
      hessian?.run(z, this.data[b], weights, factored ? factorWeights : out);
    }
  }

  /** The values of `plan.factors`, which depend on the parameters alone. The array is shared: do not change it. */
  factorValues(): Float64Array {
    if (this.factors) return this.factors;
    const values = new Float64Array(this.plan.factors.column.length);
    this.plan.batches.forEach(({ direction }, b) => direction?.run(NONE, this.data[b], NONE, values));
    return (this.factors = values);
  }

  private gradients(
    firstRow: number,
    firstBatch: number,
    last: Stage,
    slots: Int32Array,
    z: Float64Array,
    out: Float64Array,
  ): void {
    const { coefficients } = this;
    const { linear, batches } = this.plan;
    out.fill(0);
    for (let k = linear.rowStart[firstRow], end = linear.rowStart[last.endRow]; k < end; k++)
      out[slots[k]] += coefficients[k];
    for (let b = firstBatch; b < last.endBatch; b++) batches[b].gradient.run(z, this.data[b], NONE, out);
  }
}
