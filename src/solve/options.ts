import { InputError } from '../errors.js';
import { OPTION_TABLE, type Option, type PlainOptions } from './option-table.js';
import type { IterationReport } from './iteration-report.js';
import type { StartReport } from './result.js';
import type { WarmStart } from './warm-start.js';

interface Hooks {
  /** An earlier result, or a saved one, to start from. */
  readonly warmStart?: WarmStart;
  /** Ends the solve with the status `aborted` and the best point so far. */
  readonly signal?: AbortSignal;
  /** Called for the starting point and after each iteration. If it throws, `solve` rejects with that exception. */
  readonly onIteration?: (report: IterationReport) => void;
  /** With many `starts`, called as each one finishes, in their order. If it throws, `solve` rejects. */
  readonly onStart?: (report: StartReport) => void;
}

/** The options of `solve`. An unknown name or a wrong value is an `InputError`. */
export interface SolveOptions extends Partial<PlainOptions>, Hooks {}
export interface Settings extends PlainOptions, Hooks {}

const HOOKS: Record<keyof Hooks, [wanted: string, accepts: (value: unknown) => boolean]> = {
  warmStart: ['a result or a saved warm start', (value) => typeof value === 'object' && value !== null],
  signal: ['an AbortSignal', (value) => typeof (value as AbortSignal | null)?.aborted === 'boolean'],
  onIteration: ['a function', (value) => typeof value === 'function'],
  onStart: ['a function', (value) => typeof value === 'function'],
};

const DEFAULTS = Object.fromEntries(Object.entries(OPTION_TABLE).map(([name, option]) => [name, option.default]));

/** The options with their defaults filled in. Throws an InputError for an unknown name or a wrong value. */
export function resolveOptions(options: SolveOptions): Settings {
  if (typeof options !== 'object' || options === null || Array.isArray(options)) {
    throw new InputError(`The options must be an object, such as { tolerance: 1e-6 }, not ${shown(options)}.`);
  }
  const settings: Record<string, unknown> = { ...DEFAULTS };
  for (const [name, value] of Object.entries(options)) {
    if (Object.hasOwn(OPTION_TABLE, name)) {
      if (value !== undefined) checkValue(`The option "${name}"`, OPTION_TABLE[name as keyof PlainOptions], value);
    } else if (Object.hasOwn(HOOKS, name)) {
      const [wanted, accepts] = HOOKS[name as keyof Hooks];
      if (value !== undefined && !accepts(value))
        throw new InputError(`The option "${name}" must be ${wanted}, not ${shown(value)}.`);
    } else {
      throw new InputError(
        `There is no option "${name}". ${suggestion(name, [...Object.keys(OPTION_TABLE), ...Object.keys(HOOKS)])}`,
      );
    }
    if (value !== undefined) settings[name] = value;
  }
  return settings as unknown as Settings;
}

/** `subject` is how the user named the option. */
export function checkValue(subject: string, option: Option, value: unknown): void {
  const [holds, wanted] =
    option.type === 'choice'
      ? [option.choices.includes(value as string), `one of ${option.choices.join(', ')}`]
      : option.type === 'number'
        ? [typeof value === 'number' && option.accepts(value), option.range]
        : [typeof value === 'boolean', 'true or false'];
  if (!holds) throw new InputError(`${subject} must be ${wanted}, not ${shown(value)}.`);
}

function shown(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(value);
  if (typeof value === 'function') return 'a function';
  return typeof value === 'object' && value !== null
    ? Array.isArray(value)
      ? 'an array'
      : 'an object'
    : String(value);
}

/** Names the known name that `name` most resembles, or else says `otherwise`, which by default lists them all. */
export function suggestion(name: string, known: readonly string[], otherwise?: string): string {
  const letters = (text: string) => text.toLowerCase().replace(/[^a-z]/g, '');
  const wanted = letters(name);
  const close =
    known.find((other) => wanted.length >= 4 && isOneSlipFrom(wanted, letters(other))) ??
    known.find((other) => wanted.length >= 3 && letters(other).startsWith(wanted.slice(0, 5)));
  return close ? `Did you mean "${close}"?` : (otherwise ?? `The options are ${known.join(', ')}.`);
}

/** Whether one letter is missing, added or wrong, or two neighbours are swapped. */
function isOneSlipFrom(a: string, b: string): boolean {
  let at = 0;
  while (at < a.length && a[at] === b[at]) at++;
  const [rest, other] = [a.slice(at), b.slice(at)];
  const swapped = rest.slice(1, 2) + rest.slice(0, 1) + rest.slice(2);
  return [rest.slice(1), swapped].includes(other) || [rest, rest.slice(1)].includes(other.slice(1));
}
