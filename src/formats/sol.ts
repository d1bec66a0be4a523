import { REAL_SUFFIX, SUFFIX_TARGETS, type NlOptions, type Suffix } from './nl/types.js';
import { numberLines } from './number-lines.js';

export interface SolContents {
  /** What the client shows to its user. */
  readonly message: string;
  /** The `nlOptions` of the problem. Left out when the file could not be read. */
  readonly nlOptions?: NlOptions;
  /** Left out, like `multipliers`, for an outcome that has no values. */
  readonly x?: ArrayLike<number>;
  /** Shadow prices. */
  readonly multipliers?: ArrayLike<number>;
  /** The problem's sizes, which a client checks. They are needed when the values are left out. */
  readonly variableCount?: number;
  readonly constraintCount?: number;
  /** AMPL's `solve_result_num`. */
  readonly solveResult: number;
  readonly suffixes?: readonly Suffix[];
}

/** Readers insist on three options at least. These are the ones that most writers use. */
const USUAL_OPTIONS = [1, 1, 0];
/** A bound tolerance is announced by counting this many options more than there are. */
const TOLERANCE_MARK = 2;

/** AMPL's solution file, as text. Numbers have up to 17 digits: enough to read them back exactly. */
export function writeSol(contents: SolContents): string {
  const { message, nlOptions, x = [], multipliers = [], solveResult, suffixes = [] } = contents;
  const { variableCount = x.length, constraintCount = multipliers.length } = contents;
  const given = nlOptions?.values ?? [];
  const options = [...given, ...USUAL_OPTIONS.slice(given.length)];
  const tolerance = nlOptions?.boundTolerance === undefined ? [] : [nlOptions.boundTolerance];
  return [
    lines([...messageLines(message), '', 'Options', options.length + TOLERANCE_MARK * tolerance.length, ...options]),
    lines([constraintCount, multipliers.length, variableCount, x.length, ...tolerance]),
    numberLines(multipliers),
    numberLines(x),
    `objno 0 ${solveResult}\n`,
    ...suffixes.map(suffixTable),
  ].join('');
}

function lines(items: ArrayLike<number | string>): string {
  return items.length === 0 ? '' : `${Array.prototype.join.call(items, '\n')}\n`;
}

/** An empty line would end the message, and so would the word that follows it in the file. */
function messageLines(message: string): string[] {
  const kept = message.split(/[\r\n]+/).filter((line) => line.trim() !== '');
  return kept.length === 0 ? ['(no message)'] : kept.map((line) => (line.trim() === 'Options' ? 'Options:' : line));
}

/** Zeros are left out, as AMPL does, unless the suffix lists its entries: Pyomo expects each one, and the table. */
function suffixTable({ name, target, values, indices, integer }: Suffix): string {
  const entries: string[] = [];
  for (let k = 0; k < values.length; k++)
    if (indices || values[k] !== 0) entries.push(`${indices?.[k] ?? k} ${values[k]}`);
  if (entries.length === 0 && !indices) return '';
  const kind = SUFFIX_TARGETS.indexOf(target) + (integer ? 0 : REAL_SUFFIX);
  // The name's length counts C's closing zero. The two zeros say that no table of symbolic values follows.
  return `suffix ${kind} ${entries.length} ${new TextEncoder().encode(name).length + 1} 0 0\n${name}\n${lines(entries)}`;
}
