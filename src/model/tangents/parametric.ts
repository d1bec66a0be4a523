import { indicesWhere } from '../../linalg/select.js';
import { sizeOf, type Element } from '../graph/arrays.js';
import type { Graph, Node } from '../graph/graph.js';
import { followsParameters, Sweep } from './sweep.js';

/** A bound that is a formula of parameters, times a factor. Variable j has the index j, and row i the index n + i. */
export interface FollowingBound {
  readonly side: 'lower' | 'upper';
  readonly index: number;
  readonly formula: Element;
  readonly factor: number;
}

/** A problem's functions as formulas. An array stands in `bodies` once for each of its elements. */
export interface ParametricModel {
  readonly graph: Graph;
  readonly objective: Node;
  readonly bodies: Int32Array;
  readonly bounds: readonly FollowingBound[];
  readonly parameters: Float64Array;
}

/**
 * What a change of the data does while the variables stay where they are. The bounds are those of the variables and then
 * of the rows, less the change of the rows themselves.
 */
export interface Push {
  readonly objective: number;
  /** Of the gradient of the Lagrangian. */
  readonly gradient: Float64Array;
  readonly rows: Float64Array;
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  readonly hasMetKink: boolean;
}

/** The Lagrangian is `sense` times the objective, less each row times its price. Prices are indexed as bounds are. */
export interface Weights {
  readonly sense: number;
  readonly prices: Float64Array;
}

/** Which element of its node each body is. */
export function elementsOf(graph: Graph, bodies: Int32Array): Int32Array {
  const elements = new Int32Array(bodies.length);
  for (let i = 1; i < bodies.length; i++)
    if (bodies[i] === bodies[i - 1]) elements[i] = (elements[i - 1] + 1) % sizeOf(graph.shapeOf(bodies[i]));
  return elements;
}

/** How a model's optimality conditions depend on its parameters at one point. */
export class Parametric {
  private readonly sweep: Sweep;
  /** The rows that depend on parameters at all, and their slots. */
  private readonly rows: Int32Array;
  private readonly slots: Int32Array;
  /** The objective's slot, if it does. */
  private readonly objective?: number;

  constructor(
    private readonly model: ParametricModel,
    private readonly x: Float64Array,
  ) {
    const { graph, objective, bodies, bounds, parameters } = model;
    const follows = followsParameters(graph);
    const elements = elementsOf(graph, bodies);
    this.rows = indicesWhere(bodies.length, (i) => bodies[i] >= 0 && follows[bodies[i]] === 1);
    const roots = [...this.rows.map((i) => bodies[i]), ...bounds.map(({ formula: [node] }) => node)];
    const sweep = (this.sweep = new Sweep(graph, follows[objective] ? [...roots, objective] : roots, x, parameters));
    this.slots = this.rows.map((i) => sweep.placeOf(bodies[i]) + elements[i]);
    if (follows[objective]) this.objective = sweep.placeOf(objective);
  }

  push(change: Float64Array, weights: Weights): Push {
    const { sweep, x, model } = this;
    const { tangents } = sweep;
    const rows = new Float64Array(model.bodies.length);
    const [lower, upper] = [0, 0].map(() => new Float64Array(x.length + rows.length));
    sweep.forward(undefined, change);
    const { hasMetKink } = sweep;
    const objective = this.objective === undefined ? 0 : tangents[this.objective];
    this.rows.forEach((i, k) => (lower[x.length + i] = upper[x.length + i] = -(rows[i] = tangents[this.slots[k]])));
    for (const { side, index, formula, factor } of model.bounds)
      (side === 'lower' ? lower : upper)[index] += factor * tangents[sweep.slotOf(formula)];
    this.seed(weights);
    sweep.reverse();
    return { objective, gradient: sweep.adjointTangents.slice(0, x.length), rows, lower, upper, hasMetKink };
  }

  /**
   * The transpose of `push`: the gradient by the parameters of `along` times the push of the Lagrangian's gradient, plus
   * `onBounds` times the push of the bounds. `sides` is 1 where the lower bound is meant, and -1 for the upper one.
   */
  pull(along: Float64Array, onBounds: Float64Array, sides: Int8Array, weights: Weights) {
    const { sweep, x, model } = this;
    const { adjointTangents } = sweep;
    sweep.forward(along, undefined);
    this.seed(weights);
    this.rows.forEach((i, k) => (adjointTangents[this.slots[k]] -= onBounds[x.length + i]));
    for (const { side, index, formula, factor } of model.bounds)
      if (sides[index] === (side === 'lower' ? 1 : -1))
        adjointTangents[sweep.slotOf(formula)] += factor * onBounds[index];
    sweep.reverse();
    return {
      gradient: adjointTangents.slice(x.length, x.length + model.parameters.length),
      hasMetKink: sweep.hasMetKink,
    };
  }

  private seed({ sense, prices }: Weights): void {
    const { adjoints } = this.sweep;
    if (this.objective !== undefined) adjoints[this.objective] += sense;
    this.rows.forEach((i, k) => (adjoints[this.slots[k]] -= prices[this.x.length + i]));
  }
}
