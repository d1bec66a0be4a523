// Options as the clients give them: in the environment, in the arguments and in a file.
import { existsSync } from 'node:fs';
import { InputError } from '../../errors.js';
import { decodeText } from '../../formats/text.js';
import { suggestion } from '../../solve/options.js';
import { valueFrom } from '../arguments.js';
import { readBytes } from '../files.js';
import { IPOPT_OPTIONS, isIpoptOnly } from './ipopt-options.js';
import { KEYWORDS, type AmplSettings, type Keyword } from './keywords.js';

export interface Assignment {
  readonly name: string;
  /** Undefined when the text ends before it. */
  readonly value?: string;
  /** The file and the line, to begin a message. */
  readonly place?: string;
}

export interface Request {
  readonly settings: Partial<AmplSettings>;
  /** The last value of each option that was given, and whether it has an effect. */
  readonly given: ReadonlyMap<string, { readonly value: string; readonly isUsed: boolean }>;
  readonly warnings: readonly string[];
}

/** An option that does not exist, or a value that it does not take. */
export class OptionError extends InputError {}

/** `name=value`, `name = value` or `name value`, with the value in quotes if it has spaces. */
const ASSIGNMENT = /([^\s=]+|=)\s*=?\s*(?:"([^"]*)"|'([^']*)'|(\S+))?/g;
/** Pyomo gives a path with spaces as one argument, without quotes. */
const BARE_PATH = /^(option_file_name|output_file|hsllib|pardisolib)=(?!["'])(.*)$/is;
/** A comment begins where a word could, and not within quotes. */
const QUOTED_OR_COMMENT = /("[^"\n]*"|'[^'\n]*')|(?<!\S)#.*/g;
const SPELLINGS = new Map(Object.entries(KEYWORDS).map(([name, keyword]) => [lettersOf(name), keyword]));

export function assignmentsIn(text: string): Assignment[] {
  return [...text.matchAll(ASSIGNMENT)].map(([, name, ...forms]) => ({
    name,
    value: forms.find((form) => form !== undefined),
  }));
}

/**
 * Reads the environment, then the arguments, then the option file, so that the last wins, as in Ipopt. Only a program
 * that is called `ipopt` reads `ipopt_options`, and `ipopt.opt` unasked.
 */
export function readRequest(words: readonly string[], isIpopt: boolean): Request {
  const { ipopt_options: ipopts = '', thalweg_options: ours = '' } = process.env;
  const direct = [...assignmentsIn(isIpopt ? ipopts : ''), ...assignmentsIn(ours), ...assignmentsAmong(words)];
  const request = interpret(direct);
  const named = request.settings.optionFile;
  const path = named ?? (isIpopt ? 'ipopt.opt' : '');
  if (!existsSync(path)) {
    const missing = named ? [`The option file ${named} does not exist.`] : [];
    return { ...request, warnings: [...missing, ...request.warnings] };
  }
  const { assignments, warnings } = readOptionFile(path);
  const whole = interpret([...direct, ...assignments]);
  return { ...whole, settings: { ...whole.settings, optionFile: path }, warnings: [...warnings, ...whole.warnings] };
}

function assignmentsAmong(words: readonly string[]): Assignment[] {
  const at = words.findIndex((word) => BARE_PATH.test(word));
  if (at < 0) return assignmentsIn(words.join(' '));
  const [, name, value] = BARE_PATH.exec(words[at])!;
  return [...assignmentsAmong(words.slice(0, at)), { name, value }, ...assignmentsAmong(words.slice(at + 1))];
}

/** As in Ipopt, the first value of an option in the file holds, and the file cannot name another. */
function readOptionFile(path: string): { assignments: Assignment[]; warnings: string[] } {
  const first = new Map<string, Assignment>();
  const warnings: string[] = [];
  const lines = decodeText(readBytes(path)).replace(QUOTED_OR_COMMENT, '$1').split('\n');
  for (const [index, line] of lines.entries()) {
    const place = `${path}: line ${index + 1}: `;
    for (const { name, value } of assignmentsIn(line)) {
      const key = lettersOf(name);
      const earlier = first.get(key);
      if (SPELLINGS.get(key) === KEYWORDS.option_file_name) warnings.push(`${place}${name} has no effect in a file.`);
      else if (!earlier) first.set(key, { name, value, place });
      else if (earlier.value !== value) warnings.push(`${place}${name} is set again. Its first value is used.`);
    }
  }
  return { assignments: [...first.values()], warnings };
}

/** A later assignment wins. Throws an OptionError that names every bad one. */
export function interpret(assignments: readonly Assignment[]): Request {
  const settings: Partial<AmplSettings> = {};
  const given = new Map<string, { value: string; isUsed: boolean }>();
  const faults = new Set<string>();
  for (const { name, value, place = '' } of assignments) {
    try {
      const keyword = isIpoptOnly(name, value ?? '') ? undefined : keywordFor(name);
      if (value === undefined) throw new InputError(`The option ${name} needs a value.`);
      if (keyword) Object.assign(settings, keyword.settings(valueOf(name, keyword, value)));
      given.set(name, { value, isUsed: keyword !== undefined });
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      faults.add(place + error.message);
    }
  }
  if (faults.size > 0) throw new OptionError([...faults].join('\n'));
  const unused = [...given].filter(([, { isUsed }]) => !isUsed).map(([name, { value }]) => `${name}=${value}`);
  const warnings = unused.length > 0 ? [`These options of Ipopt's have no effect here: ${unused.join(', ')}.`] : [];
  return { settings, given, warnings };
}

function keywordFor(name: string): Keyword {
  const keyword = SPELLINGS.get(lettersOf(name));
  if (keyword) return keyword;
  const known = [...Object.keys(KEYWORDS), ...IPOPT_OPTIONS];
  throw new InputError(`There is no option "${name}". ${suggestion(name, known, 'thalweg -= lists the options.')}`);
}

function valueOf(name: string, { option }: Keyword, text: string): unknown {
  if (option.type === 'file') return text;
  return valueFrom(`The option ${name}`, option, option.type === 'choice' ? text.toLowerCase() : text);
}

/** max_iterations, maxIterations and MAX-ITERATIONS are one keyword. */
function lettersOf(name: string): string {
  return name.toLowerCase().replace(/(?<=.)[_-]/g, '');
}
