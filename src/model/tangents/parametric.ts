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

export function elementsOf(graph: Graph, bodies: Int32Array): Element[] {
  let run = 0;
  return Array.from(bodies, (node, i) => {
    run = node === bodies[i - 1] ? run + 1 : 0;
    return [node, run && run % sizeOf(graph.shapeOf(node))];
  });
}

/** How a model's optimality conditions depend on its parameters at one point. */
export class Parametric {
  private readonly sweep: Sweep;
  /** The slots of the functions that depend on parameters at all. The objective is row -1. */
  private readonly functions: [row: number, slot: number][] = [];

  constructor(
    private readonly model: ParametricModel,
    private readonly x: Float64Array,
  ) {
    const { graph, objective, bodies, bounds, parameters } = model;
    const follows = followsParameters(graph);
    const elements: [number, Element][] = [];
    elementsOf(graph, bodies).forEach((element, i) => follows[element[0]] && elements.push([i, element]));
    if (follows[objective]) elements.push([-1, [objective, 0]]);
    const roots = [...elements.map(([, [node]]) => node), ...bounds.map(({ formula: [node] }) => node)];
    this.sweep = new Sweep(graph, roots, x, parameters);
    for (const [row, element] of elements) this.functions.push([row, this.sweep.slotOf(element)]);
  }

  push(change: Float64Array, weights: Weights): Push {
    const { sweep, x, model } = this;
    const { tangents } = sweep;
    const rows = new Float64Array(model.bodies.length);
    const [lower, upper] = [0, 0].map(() => new Float64Array(x.length + rows.length));
    let objective = 0;
    sweep.forward(undefined, change);
    const { hasMetKink } = sweep;
    for (const [row, slot] of this.functions) {
      if (row < 0) objective = tangents[slot];
      else lower[x.length + row] = upper[x.length + row] = -(rows[row] = tangents[slot]);
    }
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
    for (const [row, slot] of this.functions) if (row >= 0) adjointTangents[slot] -= onBounds[x.length + row];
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
    for (const [row, slot] of this.functions)
      this.sweep.adjoints[slot] += row < 0 ? sense : -prices[this.x.length + row];
  }
}
