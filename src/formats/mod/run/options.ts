import { parseDecimal } from '../../text.js';
import type { Model } from './model.js';

/** The options that have an effect here, with AMPL's defaults. Any other is kept, for `$name`. */
const DEFAULTS = new Map(
  Object.entries({
    display_1col: '20',
    display_eps: '0',
    display_precision: '6',
    display_round: '',
    display_transpose: '0',
    display_width: '79',
    omit_zero_cols: '0',
    omit_zero_rows: '0',
    print_precision: '0',
    print_round: '',
    print_separator: ' ',
    reset_initial_guesses: '0',
    solution_precision: '0',
    solution_round: '',
    solver: 'thalweg',
    solver_msg: '1',
  }),
);
/** More digits than this tell nothing of a double. */
const MOST_DIGITS = 99;

export function optionValue({ options }: Model, name: string): string {
  return options.get(name) ?? DEFAULTS.get(name) ?? '';
}

/** A value that is no number counts as the default. That of the options for rounding is NaN. */
export function numericOption(model: Model, name: string): number {
  const given = parseDecimal(optionValue(model, name).trim());
  const value = Number.isNaN(given) ? parseDecimal(DEFAULTS.get(name) ?? '') : given;
  if (!/_(precision|round)$/.test(name)) return value;
  return Math.max(name.endsWith('round') ? -MOST_DIGITS : 0, Math.min(MOST_DIGITS, Math.trunc(value)));
}
