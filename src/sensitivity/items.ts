// From what a user holds of a problem to positions in its vectors.
import { InputError } from '../errors.js';
import { Block, OperandBlock } from '../model/api/block.js';
import { Expression } from '../model/api/expression.js';
import { isList, shown } from '../model/api/handle.js';
import { Layout, type Values } from '../model/api/layout.js';
import { Parameter, ParameterBlock } from '../model/api/parameters.js';
import { originIn, type Origin } from '../model/api/state.js';
import type { Node } from '../model/graph/graph.js';
import { Op } from '../model/graph/operations.js';
import type { Problem } from '../problem/problem.js';
import { MULTIPLIER_IN, VALUE_IN, type HasMultiplier } from '../problem/source.js';
import { createResult, type Result, type ResultData } from '../solve/result.js';
import type { Changes } from './types.js';

type Vectors = Pick<ResultData, 'x' | 'constraintValues' | 'multipliers' | 'boundMultipliers'>;

/** A result's look-ups, by item and by name, in other vectors of the same sizes. */
export function lookUps(problem: Problem, vectors: Vectors): Pick<Result, 'value' | 'multiplier'> {
  return createResult(problem, { ...vectors } as ResultData, () => []);
}

/** Finds variables and rows. Variable j has the position j, and row i the position n + i. */
export class Positions {
  private readonly numbered: Pick<Result, 'multiplier'>;

  constructor(problem: Problem) {
    const x = problem.lower.map((_, j) => j);
    const rows = problem.constraintLower.map((_, i) => x.length + i);
    this.numbered = lookUps(problem, { x, boundMultipliers: x, constraintValues: rows, multipliers: rows });
  }

  of(item: HasMultiplier<unknown> | string): ArrayLike<number> {
    const found = this.numbered.multiplier(item) as number | Float64Array;
    return typeof found === 'number' ? [found] : found;
  }
}

export function hasBounds(item: unknown): item is HasMultiplier<unknown> | string {
  return typeof item === 'string' || (typeof item === 'object' && item !== null && MULTIPLIER_IN in item);
}

/** The slots of a parameter or of a block of them. Undefined for anything else. */
export function slotsOf(item: unknown, problem: Problem, result: Result): number[] | undefined {
  if (!(item instanceof Parameter || item instanceof ParameterBlock)) return undefined;
  // This refuses a parameter of another model, and one that came after the solve.
  result.value<unknown>(item);
  if (item instanceof ParameterBlock) return Array.from({ length: item.length }, (_, k) => item.layout.first + k);
  const { graph } = originIn(problem)!.state;
  return graph.op[item.handle] === Op.Parameter ? [graph.operandsOf(item.handle)[0]] : undefined;
}

/** The node of a formula or a block of this model, and whether its value is one number. */
export function formulaOf(item: unknown, origin: Origin | undefined, result: Result) {
  if (!origin || !(item instanceof Expression || item instanceof OperandBlock) || !item.state) return undefined;
  const isScalar = typeof result.value<unknown>(item as Expression) === 'number';
  const node: Node = (item instanceof OperandBlock ? item.whole : item).handle;
  return { node, isScalar };
}

/** The changes of the parameters, and of the bounds by position. */
export interface Direction {
  readonly parameters?: Float64Array;
  readonly lower: Float64Array;
  readonly upper: Float64Array;
}

export function directionOf(changes: Changes, problem: Problem, result: Result): Direction {
  const count = problem.lower.length + problem.constraintLower.length;
  const bounds = { lower: new Float64Array(count), upper: new Float64Array(count) };
  let parameters: Float64Array | undefined;
  let positions: Positions | undefined;
  for (const [item, amount] of pairsOf(changes)) {
    const slots = slotsOf(item, problem, result);
    if (slots) {
      parameters ??= new Float64Array(originIn(problem)!.data.parameters.length);
      amountsOf(item, 'parameter', amount).forEach((value, k) => (parameters![slots[k]] += value));
      continue;
    }
    if (!hasBounds(item))
      throw new InputError(
        `sensitivity: a parameter, a variable, a constraint or a name can change, not ${shown(item)}.`,
      );
    const places = (positions ??= new Positions(problem)).of(item);
    const kind = places[0] < problem.lower.length ? 'variable' : 'constraint';
    const isSplit = typeof amount === 'object' && amount !== null && !isList(amount);
    for (const [side, values] of Object.entries(isSplit ? amount : { lower: amount, upper: amount })) {
      if (side !== 'lower' && side !== 'upper')
        throw new InputError(`sensitivity: the change of a bound is "lower" or "upper", not "${side}".`);
      amountsOf(item, kind, values).forEach((value, k) => (bounds[side][places[k]] += value));
    }
  }
  return { parameters, ...bounds };
}

function pairsOf(changes: unknown): (readonly [unknown, unknown])[] {
  const isObject = typeof changes === 'object' && changes !== null;
  if (typeof changes === 'string' || (isObject && VALUE_IN in changes)) return [[changes, 1]];
  const pairs = isObject && Symbol.iterator in changes ? [...(changes as Iterable<unknown>)] : [undefined];
  if (pairs.every((pair) => Array.isArray(pair) && pair.length === 2)) return pairs as [unknown, unknown][];
  throw new InputError(
    'sensitivity takes one item, or a list of pairs such as [[price, 0.1], [budget, { upper: 2 }]].',
  );
}

function amountsOf(item: unknown, kind: Layout['kind'], amount: unknown): Float64Array {
  const name = typeof item === 'string' ? item : (item as Parameter).name;
  const layout = item instanceof Block ? item.layout : new Layout(kind, name, []);
  return layout.numbers(amount as Values, 'the change', undefined);
}
