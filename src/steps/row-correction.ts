import { newVector } from '../linalg/arena.js';
import type { LinearAlgebra } from '../linalg/operator.js';
import { allFinite } from '../linalg/vector.js';
import type { Iterate } from './iterate.js';
import { ReducedSystem } from './reduced-system.js';

/**
 * The shortest steps that change the rows by given amounts, for second-order corrections. With the iterate's Jacobian
 * these diverge once a step has turned a single row far, and one row among thousands then holds back the whole region.
 * So if it `relinearizes`, they are Newton's steps from the trial point.
 */
export class RowCorrection {
  private atTrial?: ReducedSystem;
  private jacobian?: Float64Array;
  private readonly noVariables: Float64Array;
  private readonly unusedMultipliers: Float64Array;

  constructor(
    private readonly iterate: Iterate,
    private readonly system: ReducedSystem,
    private readonly linear: LinearAlgebra,
    private readonly relinearizes: boolean,
  ) {
    this.noVariables = newVector(iterate.v.length);
    this.unusedMultipliers = newVector(iterate.y.length);
  }

  /** Sets `step`, which is shortest in the system's metric. The trial point must have been evaluated. */
  async solve(change: Float64Array, step: Float64Array): Promise<void> {
    const { solver } = (this.relinearizes && (await this.linearizeAtTrial())) || this.system;
    await solver.project(this.noVariables, change, step, this.unusedMultipliers);
  }

  private async linearizeAtTrial(): Promise<ReducedSystem | undefined> {
    const { iterate } = this;
    const jacobian = (this.jacobian ??= newVector(iterate.jacobian.values.length));
    iterate.form.problem.jacobian(iterate.trial.x, jacobian);
    if (!allFinite(jacobian)) return undefined;
    const system = (this.atTrial ??= await ReducedSystem.create(iterate, this.linear));
    system.metric.set(this.system.metric);
    await system.loadRows(jacobian);
    return system;
  }
}
