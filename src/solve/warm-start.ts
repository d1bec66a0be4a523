import { InputError } from '../errors.js';
import type { Problem } from '../problem/problem.js';
import type { Point } from '../problem/reformulation.js';

/** A point and its multipliers, which are 0 if they are left out. Any result can serve as a warm start. */
export interface WarmStart {
  readonly x: ArrayLike<number>;
  readonly multipliers?: ArrayLike<number>;
  /** After `infeasible`, the solve first minimizes the violation from this point. No other status has an effect. */
  readonly status?: string;
}

type Names = Pick<Problem, 'variableName' | 'constraintName'>;

const FORMAT = 'thalweg-solution';
const VERSION = 1;
/** JSON has no such numbers, so they are saved as these strings. */
const NOT_FINITE: readonly unknown[] = ['Infinity', '-Infinity', 'NaN'];

/** A result's point and multipliers as JSON text, which this release and every later one can load. */
export function saveWarmStart(result: WarmStart): string {
  return savedText(contentsOf(result));
}

/** Reads what `saveWarmStart` or the command line's `--output` wrote, for the option `warmStart`. */
export function loadWarmStart(text: string): { x: Float64Array; multipliers: Float64Array; status?: string } {
  if (typeof text !== 'string') throw new InputError('loadWarmStart takes the text that saveWarmStart returned.');
  let saved: unknown;
  try {
    saved = JSON.parse(text.replace(/^\uFEFF/, ''));
  } catch (error) {
    if (text.trim() === '') throw new InputError('The warm start is empty.');
    // The engine's message may quote several lines, or give an offset.
    const cause = (error as Error).message.replace(/\s+/g, ' ');
    const offset = /position (\d+)/.exec(cause)?.[1];
    const place = offset ? `, at line ${text.slice(0, Number(offset)).split('\n').length}` : '';
    throw new InputError(`The warm start is not JSON, or is cut off${place}: ${cause}.`);
  }
  if (!isSaved(saved)) {
    throw new InputError(`This JSON is no saved warm start: it lacks "format": "${FORMAT}". See saveWarmStart.`);
  }
  return contentsOf(saved);
}

/** The saved format, a field a line. Readers need `x` and `multipliers`, and pass over the fields that they do not know. */
export function savedText(fields: Record<string, unknown>): string {
  const lines = Object.entries<unknown>({ format: FORMAT, version: VERSION, ...fields }).map(([name, value]) => {
    const text = value instanceof Float64Array ? `[${Array.from(value, exactly).join(', ')}]` : exactly(value);
    return `  ${JSON.stringify(name)}: ${text}`;
  });
  return `{\n${lines.join(',\n')}\n}\n`;
}

function exactly(value: unknown): string {
  if (typeof value !== 'number') return JSON.stringify(value);
  return Object.is(value, -0) ? '-0' : Number.isFinite(value) ? String(value) : `"${value}"`;
}

/**
 * A result of other sizes than the problem's, matched to it by name. What is new has its own start, and no price. Any
 * other warm start is returned as it is.
 */
export function fitted(
  problem: Names & Pick<Problem, 'start' | 'constraintLower'>,
  start: WarmStart & Names,
): WarmStart {
  const { x, multipliers, status } = start;
  const rows = problem.constraintLower.length;
  if (!start.variableName || !problem.variableName) return start;
  if (x.length === problem.start.length && multipliers?.length === rows) return start;
  const matched = (nameOf: keyof Names, values: ArrayLike<number>, out: Float64Array) => {
    const known = new Map(Array.from(values, (value, k) => [start[nameOf]!(k), value]));
    const names = Array.from(out, (_, k) => problem[nameOf]?.(k) ?? '');
    const isRelated = names.some((name) => known.has(name));
    return { isRelated, values: out.map((fallback, k) => known.get(names[k]) ?? fallback) };
  };
  const point = matched('variableName', x, problem.start);
  if (!point.isRelated) return start;
  const prices = matched('constraintName', multipliers ?? [], new Float64Array(rows));
  return { x: point.values, multipliers: prices.values, status };
}

export function warmPoint(problem: Problem, start: WarmStart): Point {
  const { rows, columns } = problem.jacobianPattern;
  const { x, multipliers } = numbersIn(fitted(problem, start), rows);
  if (x.length !== columns || multipliers.length !== rows) {
    throw new InputError(
      `The warm start has ${x.length} variables and ${multipliers.length} multipliers, ` +
        `but the problem has ${columns} variables and ${rows} constraints.`,
    );
  }
  for (const [field, values] of Object.entries({ x, multipliers })) {
    const index = values.findIndex((value) => !Number.isFinite(value));
    if (index >= 0) throw new InputError(`The warm start's ${field}[${index}] is ${values[index]}.`);
  }
  return { x, y: multipliers };
}

function isSaved(value: unknown): value is WarmStart & { version?: unknown } {
  return (value as { format?: unknown } | null)?.format === FORMAT;
}

function contentsOf(start: WarmStart) {
  return { ...numbersIn(start), ...(start.status === 'infeasible' && { status: start.status }) };
}

/** Copies of the arrays of a result, or of a saved one that has been parsed. Given `rows`, prices may be absent. */
function numbersIn(start: WarmStart, rows?: number) {
  if (isSaved(start) && start.version !== VERSION) {
    const stated = start.version === undefined ? 'no version' : `the format version ${JSON.stringify(start.version)}`;
    throw new InputError(`The warm start has ${stated}, and this release of Thalweg reads version ${VERSION}.`);
  }
  const read = (field: keyof WarmStart) => {
    const values: unknown = start?.[field];
    if (!Array.isArray(values) && !ArrayBuffer.isView(values)) {
      throw new InputError(`The warm start has no array "${field}". Give a result, or one saved by saveWarmStart.`);
    }
    return Float64Array.from(values as ArrayLike<unknown>, (value, index) => {
      if (typeof value === 'number' || NOT_FINITE.includes(value)) return Number(value);
      throw new InputError(`The warm start's ${field}[${index}] is ${JSON.stringify(value)}, which is not a number.`);
    });
  };
  const x = read('x');
  const isAlone = rows !== undefined && start.multipliers === undefined && !isSaved(start);
  return { x, multipliers: isAlone ? new Float64Array(rows) : read('multipliers') };
}
