import { InputError } from '../errors.js';
import { OPTION_TABLE, type Option } from '../solve/option-table.js';
import { checkValue, suggestion, type SolveOptions } from '../solve/options.js';
import type { ProblemFile } from './files.js';

export interface Arguments {
  readonly files: ProblemFile[];
  readonly options: SolveOptions;
  readonly json: boolean;
  readonly quiet: boolean;
  readonly listAll: boolean;
  readonly outputs: string[];
  readonly solDir?: string;
  readonly warmStart?: string;
  readonly readable: string[];
}

export const flagOf = (option: string) => `--${option.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;

/** The flags that are no solver options, with the word for their value if they take one. */
export const FILE_FLAGS: Record<string, { value?: string; help: string }> = {
  '--json': { help: 'Print one line of JSON for each file, and nothing else on standard output.' },
  '--quiet': { help: 'Leave out the table of iterations and the progress of a read or of many starts.' },
  '--list-all': { help: 'List every variable and constraint in the summary, however many there are.' },
  '--output': { value: 'FILE', help: 'Write the solution, with its names, to a .json or .csv file. May be repeated.' },
  '--sol-dir': { value: 'DIR', help: "Write each solution to DIR/NAME.sol, in AMPL's format." },
  '--warm-start': { value: 'FILE', help: 'Start from a .json file that --output or saveWarmStart wrote.' },
  '--allow-read': {
    value: 'DIR',
    help: 'Let a script read files below DIR too, and not only below its own folder and the working folder. May be repeated.',
  },
};

const SOLVER_FLAGS = new Map<string, [name: string, option: Option]>(
  Object.entries(OPTION_TABLE).map(([name, option]) => [flagOf(name), [name, option]]),
);

/** The words after `thalweg solve`. */
export function parseArguments(words: readonly string[]): Arguments {
  const paths: string[] = [];
  const options: Record<string, unknown> = {};
  const given: Partial<Record<string, string[]>> = {};
  for (let at = 0; at < words.length; at++) {
    const word = words[at];
    if (word === '--') {
      paths.push(...words.slice(at + 1));
      break;
    }
    if (!word.startsWith('-')) {
      paths.push(word);
      continue;
    }
    const [flag, attached] = word.split(/=(.*)/s) as [string, string?];
    const value = (): string => {
      const text = attached ?? words[++at];
      if (!text || (attached === undefined && text.startsWith('--'))) throw new InputError(`${flag} needs a value.`);
      return text;
    };
    const negated = SOLVER_FLAGS.get(flag.replace(/^--no-/, '--'));
    const [name, option] = SOLVER_FLAGS.get(flag) ?? [];
    if (name && option) {
      options[name] = valueFrom(flag, option, option.type === 'flag' ? (attached ?? 'true') : value());
    } else if (negated?.[1].type === 'flag' || (Object.hasOwn(FILE_FLAGS, flag) && !FILE_FLAGS[flag].value)) {
      if (attached !== undefined) throw new InputError(`${flag} takes no value.`);
      if (negated) options[negated[0]] = false;
      else given[flag] = [];
    } else if (Object.hasOwn(FILE_FLAGS, flag)) {
      (given[flag] ??= []).push(value());
    } else {
      const known = [...SOLVER_FLAGS.keys(), ...Object.keys(FILE_FLAGS)];
      throw new InputError(`There is no option ${flag}. ${suggestion(flag, known)}`);
    }
  }
  if (paths.length === 0) throw new InputError('Name a file to solve: thalweg solve FILE. See thalweg --help.');
  return {
    files: withData(paths),
    options,
    json: '--json' in given,
    quiet: '--quiet' in given,
    listAll: '--list-all' in given,
    outputs: given['--output'] ?? [],
    solDir: given['--sol-dir']?.at(-1),
    warmStart: given['--warm-start']?.at(-1),
    readable: given['--allow-read'] ?? [],
  };
}

/** Each .dat file belongs to the model before it. */
function withData(paths: readonly string[]): ProblemFile[] {
  const files: { path: string; data: string[] }[] = [];
  for (const path of paths) {
    const last = files.at(-1);
    if (!/\.dat(\.gz)?$/i.test(path)) files.push({ path, data: [] });
    else if (last && !/\.(nl|mps|qps|lp)(\.gz)?$/i.test(last.path)) last.data.push(path);
    else throw new InputError(`${path}: a .dat file must follow its model, as in: thalweg solve MODEL.mod ${path}`);
  }
  return files;
}

const NUMBER = /^[+-]?((\d+\.?\d*|\.\d+)([ed][+-]?\d+)?|inf(inity)?)$/i;
const TRUTH = new Map([
  ...['true', 'yes', '1'].map((word) => [word, true] as const),
  ...['false', 'no', '0'].map((word) => [word, false] as const),
]);

/** An option's value from its text. `subject` is how the user named the option. */
export function valueFrom(subject: string, option: Option, text: string): unknown {
  let value: unknown = text;
  if (option.type === 'flag') value = TRUTH.get(text.toLowerCase()) ?? text;
  if (option.type === 'number' && NUMBER.test(text))
    value = Number(text.replace(/d/i, 'e').replace(/inf.*/i, 'Infinity'));
  checkValue(subject, option, value);
  return value;
}
