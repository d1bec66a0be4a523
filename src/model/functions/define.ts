import { shown } from '../api/handle.js';
import { Callee, MOST_ARGUMENTS } from '../graph/callee.js';
import { callable, complaintOf, type FormulaFunction } from './callable.js';

/**
 * Each function gets the arguments as separate numbers, and must depend on nothing else. With one argument, each may
 * return a number.
 */
export interface FunctionDefinition {
  readonly value: (...values: number[]) => number;
  readonly gradient: (...values: number[]) => number | ArrayLike<number>;
  /** A list of rows. Only the lower triangle is read. By default, central differences of the gradient. */
  readonly hessian?: (...values: number[]) => number | ArrayLike<ArrayLike<number>>;
  /** How many arguments there are. By default, as many as `value` names. */
  readonly arguments?: number;
}

const PARTS = ['value', 'gradient', 'hessian'] as const;
/** The cube root of the roundoff, at which a central difference is best. */
const STEP = 6e-6;

/** A smooth function of a few numbers, written in JavaScript, for use in formulas. */
export function defineFunction(name: string, definition: FunctionDefinition): FormulaFunction {
  const error = complaintOf('function', name);
  const { arguments: stated, ...parts } = { ...definition };
  for (const part of new Set(['value', 'gradient', ...Object.keys(parts)])) {
    const given = parts[part as 'value'];
    if (!PARTS.includes(part as 'value')) throw error(`it has no "${part}": it takes ${PARTS.join(', ')}, arguments`);
    if (typeof given !== 'function' && (given !== undefined || part !== 'hessian'))
      throw error(`"${part}" must be a function, not ${shown(given)}`);
  }
  const count = stated ?? parts.value.length;
  if (!Number.isInteger(count) || count < 1 || count > MOST_ARGUMENTS)
    throw error(
      `it needs 1 to ${MOST_ARGUMENTS} arguments, not ${shown(count)}: name them in "value", or set "arguments"`,
    );

  /** One entry of what a part returns. A single argument needs no lists. */
  const entryOf = (answer: unknown, indices: number[]): number => {
    let entry = answer;
    for (const k of indices) if (count > 1 || typeof entry === 'object') entry = (entry as unknown[] | undefined)?.[k];
    if (typeof entry === 'number') return entry;
    throw error(`${PARTS[indices.length]}(…)${indices.map((k) => `[${k}]`).join('')} is ${shown(entry)}, not a number`);
  };
  // A term asks for the entries of a derivative one after another, so each part's last answer is kept.
  const last: { values: number[]; answer: unknown }[] = [];
  const partAt = (values: number[], ...indices: number[]): number => {
    const order = indices.length;
    if (!last[order]?.values.every((value, k) => Object.is(value, values[k])))
      last[order] = { values, answer: parts[PARTS[order]]!(...values) };
    return entryOf(last[order].answer, indices);
  };

  const evaluate = (values: number[], partial: number): number => {
    const [j, i] = [(partial >> 4) - 1, (partial & 15) - 1];
    if (i < 0) return entryOf(parts.value(...values), []);
    if (j < 0) return partAt(values, i);
    if (parts.hessian) return partAt(values, i, j);
    const step = STEP * Math.max(1, Math.abs(values[j]));
    const [ahead, behind] = [step, -step].map((move) =>
      partAt(
        values.map((value, k) => (k === j ? value + move : value)),
        i,
      ),
    );
    return (ahead - behind) / (2 * step);
  };
  return callable(new Callee(name, evaluate), count, error);
}
