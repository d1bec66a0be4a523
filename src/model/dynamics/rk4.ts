// The classical method of Runge and Kutta: Hairer, Nørsett and Wanner, Solving Ordinary Differential Equations I, II.1.
import { expr } from '../api/expr.js';
import type { Expression, Operand } from '../api/expression.js';
import { checkCount, checkSettings, operandsOf, ratesAt, settled, type Rates } from './rates.js';

export interface StepSettings<T = Operand> {
  readonly period: T;
  /** Equal steps within the period: 1 by default. */
  readonly steps?: number;
  /** When the period begins: 0 by default. */
  readonly time?: T;
}

const MOST_STEPS = 1e6;

/** a + share * step * b, without a formula where all are numbers. */
export function moved(a: Operand, share: number, step: Operand, b: Operand): Operand {
  const arePlain = typeof a === 'number' && typeof step === 'number' && typeof b === 'number';
  return arePlain ? a + share * step * b : expr`${a} + ${share} * ${step} * ${b}`;
}

/** The states one period later, by the classical Runge-Kutta method. Given numbers it returns numbers, for a simulation. */
export function rk4(
  rates: Rates,
  states: Iterable<number>,
  controls: Iterable<number>,
  settings: StepSettings<number>,
): number[];
/** Given expressions it returns expressions, as for single shooting. */
export function rk4(
  rates: Rates,
  states: Iterable<Operand>,
  controls: Iterable<Operand>,
  settings: StepSettings,
): Expression[];
export function rk4(rates: Rates, given: unknown, held: unknown, settings: StepSettings): Operand[] {
  checkSettings(settings, ['period', 'steps', 'time']);
  const { period, steps = 1, time = 0 } = settings;
  checkCount(steps, 'steps', MOST_STEPS);
  let states = operandsOf(given, 'states');
  const controls = operandsOf(held, 'controls');
  const isSimulation = [...states, ...controls, period, ...operandsOf(time, 'time')].every(
    (a) => typeof a === 'number',
  );
  const after = (start: Operand[], share: number, slopes: Operand[]) =>
    start.map((state, i) => moved(state, share / steps, period, slopes[i]));

  for (let step = 0; step < steps; step++) {
    let [next, slopes] = [states, states];
    for (const [share, weight] of [
      [0, 1],
      [0.5, 2],
      [0.5, 2],
      [1, 1],
    ]) {
      const point = share > 0 ? after(states, share, slopes) : states;
      slopes = ratesAt(rates, point, controls, moved(time, (step + share) / steps, period, 1));
      if (isSimulation) slopes = slopes.map(settled);
      next = after(next, weight / 6, slopes);
    }
    states = next;
  }
  return states;
}
