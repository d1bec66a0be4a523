import { InputError } from '../../errors.js';
import type { Solution } from '../../problem/source.js';
import { ArrayExpression } from '../api/array-expression.js';
import { OperandBlock } from '../api/block.js';
import { ConstraintBlock } from '../api/constraints.js';
import { expr, type Shaped } from '../api/expr.js';
import type { Expression, Operand } from '../api/expression.js';
import { shown } from '../api/handle.js';
import { Layout } from '../api/layout.js';
import { Model } from '../api/model.js';
import { sum } from '../api/sum.js';
import { VariableBlock } from '../api/variables.js';
import { shapeText } from '../arrays/views.js';
import { radauPoints, slopesAt } from './radau.js';
import { checkCount, checkSettings, ratesAt, type Rates } from './rates.js';
import { moved, rk4 } from './rk4.js';

export interface DynamicsSettings {
  /** Of the shape [periods + 1, n]: the states at time 0 and at the end of each period. */
  readonly states: VariableBlock;
  /** Of the shape [periods, m]. They are constant within a period. */
  readonly controls?: OperandBlock | Shaped;
  /** The length of a period. It may have variables, as for a free final time. */
  readonly period: Operand;
  /** Multiple shooting with RK4, which is the default, or Radau collocation. */
  readonly method?: 'rk4' | 'radau';
  /** For `rk4`: equal steps within a period, 1 by default. */
  readonly steps?: number;
  /** For `radau`: collocation points within a period, 3 by default. */
  readonly degree?: number;
}

const MOST_DEGREE = 9;

/** The equations that tie the states of each period to those of the next. */
export class Dynamics extends ConstraintBlock {
  /** For `radau`: the states at the inner collocation points, of the shape [periods, degree - 1, n]. */
  readonly points: VariableBlock | undefined;
  private readonly blocks: readonly VariableBlock[];

  /** @internal */
  constructor({ state, layout }: ConstraintBlock, blocks: VariableBlock[], points?: VariableBlock) {
    super(state, layout);
    this.points = points;
    this.blocks = points ? [...blocks, points] : blocks;
  }

  /**
   * Shifts a result by one period, as a warm start. The states, the controls, the multipliers of these equations and the
   * blocks in `others` take their values from the following period. The last period keeps its own.
   */
  advance(
    result: Omit<Solution, 'problem'>,
    ...others: (VariableBlock | ConstraintBlock)[]
  ): { x: Float64Array; multipliers: Float64Array } {
    const { state, layout } = this;
    const lookUp = result as { value?: (item: unknown) => unknown } | undefined;
    if (!lookUp?.value) throw layout.error(`advance takes a result, not ${shown(result)}`);
    const start = { x: result.x.slice(), multipliers: result.multipliers.slice() };
    for (const block of new Set([this, ...this.blocks, ...others])) {
      if (!(block instanceof VariableBlock || block instanceof ConstraintBlock) || block.state !== state)
        throw layout.error(`advance moves blocks of this model's variables and constraints, not ${shown(block)}`);
      // This refuses a result of another model, and one from before the block was added.
      lookUp.value(block);
      const { first, length, dimensions } = block.layout;
      const values = block instanceof VariableBlock ? start.x : start.multipliers;
      values.copyWithin(first, first + length / dimensions[0], first + length);
    }
    return start;
  }
}

/** Adds the constraints that discretize a differential equation, with controls that are constant within each period. */
export function dynamics(model: Model, name: string, rates: Rates, settings: DynamicsSettings): Dynamics {
  if (!(model instanceof Model)) throw new InputError(`dynamics takes a Model first, not ${shown(model)}`);
  const layout = new Layout('constraint', name, []);
  try {
    const isRadau = settings?.method === 'radau';
    checkSettings(settings, ['states', 'controls', 'period', 'method', isRadau ? 'degree' : 'steps']);
    if (!isRadau && (settings.method ?? 'rk4') !== 'rk4')
      throw new InputError(`the method is 'rk4' or 'radau', not ${shown(settings.method)}`);
    if (model.state.hasName(name)) throw new InputError('the model already has this name');
    const horizon = horizonOf(model, settings);
    const blocks = [settings.states, settings.controls].filter((block) => block instanceof VariableBlock);
    if (isRadau) return collocated(model, name, rates, settings, horizon, blocks);
    const { period, steps } = settings;
    const ends = horizon.controls.map((held, k) =>
      rk4(rates, horizon.states[k], held, { period, steps, time: moved(0, k, period, 1) }),
    );
    const size = [ends.length, horizon.states[0].length];
    return new Dynamics(
      model.constraints(name, size, (k, i) => expr`${horizon.states[k + 1][i]} == ${ends[k][i]}`),
      blocks,
    );
  } catch (error) {
    throw error instanceof InputError ? layout.error(error.message) : error;
  }
}

/** The rows of the states and of the controls. */
interface Horizon {
  readonly states: Expression[][];
  readonly controls: Expression[][];
}

function horizonOf(model: Model, { states, controls }: DynamicsSettings): Horizon {
  if (!(states instanceof VariableBlock) || states.state !== model.state)
    throw new InputError(`the states must be a block of this model's variables, not ${shown(states)}`);
  const periods = states.shape[0] - 1;
  if (!(periods > 0) || states.shape.length > 2)
    throw new InputError(`the states need the shape [periods + 1, states], not ${shapeText(states.shape)}`);
  const given = controls as unknown;
  if (given === undefined) return { states: rowsOf(states), controls: Array.from({ length: periods }, () => []) };
  if (!(given instanceof OperandBlock || given instanceof ArrayExpression))
    throw new InputError(`the controls must be a block or an array expression, not ${shown(given)}`);
  if (given.shape[0] !== periods || given.shape.length > 2)
    throw new InputError(`the controls need the shape [${periods}, controls], not ${shapeText(given.shape)}`);
  return { states: rowsOf(states), controls: rowsOf(given) };
}

function rowsOf(array: Iterable<Expression> & { shape: readonly number[] }): Expression[][] {
  const [members, [length, width = 1]] = [[...array], array.shape];
  return Array.from({ length }, (_, k) => members.slice(k * width, (k + 1) * width));
}

/** A polynomial through the states at the start of a period and at its points has the right slope at each point. */
function collocated(
  model: Model,
  name: string,
  rates: Rates,
  { period, degree = 3 }: DynamicsSettings,
  { states, controls }: Horizon,
  blocks: VariableBlock[],
): Dynamics {
  checkCount(degree, 'the degree', MOST_DEGREE);
  const times = radauPoints(degree);
  const slopes = slopesAt(times);
  const [periods, width] = [controls.length, states[0].length];
  // A mistake in the function shows here, before the model has changed.
  sum([states[0][0], period, ...ratesAt(rates, states[0], controls[0], 0)]);

  const { start } = blocks[0];
  const points = model.variables(`${name}.points`, [periods, degree - 1, width], {
    start: (k, j, i) => (1 - times[j + 1]) * start[k * width + i] + times[j + 1] * start[(k + 1) * width + i],
  });
  const equations = controls.map((held, k) => {
    const inner = times.slice(2).map((_, j) => states[k].map((_, i) => points.at(k, j, i)));
    const path = [states[k], ...inner, states[k + 1]];
    return path
      .slice(1)
      .map((point, j) =>
        ratesAt(rates, point, held, moved(0, k + times[j + 1], period, 1)).map(
          (rate, i) => expr`${sum(path, (at, l) => expr`${slopes[j + 1][l]} * ${at[i]}`)} - ${period} * ${rate} == 0`,
        ),
      );
  });
  return new Dynamics(
    model.constraints(name, [periods, degree, width], (k, j, i) => equations[k][j][i]),
    blocks,
    points,
  );
}
