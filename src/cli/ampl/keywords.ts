import { OPTION_TABLE, type Option, type PlainOptions } from '../../solve/option-table.js';
import { flagOf } from '../arguments.js';

/** Ipopt's defaults, which the clients of this protocol count on. */
export const USUAL = {
  maxViolation: 1e-4,
  printLevel: 5,
  filePrintLevel: 5,
  printFrequency: 1,
  printsOptions: false,
  outputFile: '',
  appends: false,
  wantsol: 0,
  isWarm: false,
  cpuTime: Infinity,
  wallTime: Infinity,
  objectiveFactor: 1,
  usesScalingSuffix: false,
  noLowerBound: -1e19,
  noUpperBound: 1e19,
};

/** What the keywords of AMPL's protocol ask for. */
export type AmplSettings = typeof USUAL & Partial<PlainOptions> & { readonly optionFile?: string };

export interface Keyword {
  /** The values that it takes, and its help. */
  readonly option: Option | { readonly type: 'file'; readonly help: string };
  settings(value: unknown): Partial<AmplSettings>;
}

type Named<T> = { [Name in keyof typeof USUAL]: (typeof USUAL)[Name] extends T ? Name : never }[keyof typeof USUAL];
type Range = readonly [words: string, accepts: (value: number) => boolean];

/** Ipopt takes any tolerance above 0. One that is relative, as ours is, says nothing from 1 on. */
const LOOSEST_TOLERANCE = 0.5;
const SECONDS: Range = [OPTION_TABLE.timeLimit.range, OPTION_TABLE.timeLimit.accepts];
const LEVEL = whole(0, 12);

function own(name: keyof PlainOptions, help: string = OPTION_TABLE[name].help): Keyword {
  const option = name === 'maxViolation' ? { ...OPTION_TABLE[name], default: USUAL.maxViolation } : OPTION_TABLE[name];
  return { option: { ...option, help }, settings: (value) => ({ [name]: value }) };
}

const synonym = (name: keyof PlainOptions) => own(name, `The same as ${keywordOf(name)}.`);

function words(help: string, meanings: Record<string, Partial<AmplSettings>>): Keyword {
  const choices = Object.keys(meanings);
  return {
    option: { type: 'choice', choices, default: choices[0], help },
    settings: (word) => meanings[word as string],
  };
}

function number(name: Named<number>, [range, accepts]: Range, help: string): Keyword {
  return {
    option: { type: 'number', default: USUAL[name], range, accepts, help },
    settings: (value) => ({ [name]: value }),
  };
}

function whole(least: number, most: number): Range {
  const range = most === Infinity ? `of ${least} or more` : `from ${least} to ${most}`;
  return [`a whole number ${range}`, (value) => Number.isInteger(value) && value >= least && value <= most];
}

function flag(name: Named<boolean>, help: string): Keyword {
  return { option: { type: 'flag', default: USUAL[name], help }, settings: (value) => ({ [name]: value }) };
}

function file(name: 'optionFile' | 'outputFile', help: string): Keyword {
  return { option: { type: 'file', help }, settings: (value) => ({ [name]: value }) };
}

function keywordOf(name: string): string {
  return flagOf(name).slice(2).replaceAll('-', '_');
}

export const KEYWORDS: Record<string, Keyword> = {
  ...Object.fromEntries(Object.keys(OPTION_TABLE).map((name) => [keywordOf(name), own(name as keyof PlainOptions)])),
  tol: {
    option: {
      ...OPTION_TABLE.tolerance,
      range: 'a number above 0',
      accepts: (value) => value > 0,
      help: 'The same as tolerance.',
    },
    settings: (value) => ({ tolerance: Math.min(value as number, LOOSEST_TOLERANCE) }),
  },
  constr_viol_tol: synonym('maxViolation'),
  max_iter: synonym('maxIterations'),
  maxit: synonym('maxIterations'),
  max_cpu_time: number(
    'cpuTime',
    SECONDS,
    'A limit on wall-clock time, not CPU time. The shortest of the time limits applies.',
  ),
  max_wall_time: number('wallTime', SECONDS, 'A limit on wall-clock time. The shortest of the time limits applies.'),
  hessian_approximation: words('limited-memory means hessian=lbfgs.', {
    exact: { hessian: 'exact' },
    'limited-memory': { hessian: 'lbfgs' },
  }),
  mu_strategy: words('adaptive means barrier_rule=auto.', {
    adaptive: { barrierRule: 'auto' },
    monotone: { barrierRule: 'monotone' },
  }),
  nlp_scaling_method: words('none means scaling=no. user-scaling applies the suffix scaling_factor.', {
    'gradient-based': { scaling: true, usesScalingSuffix: false },
    'user-scaling': { usesScalingSuffix: true },
    none: { scaling: false, usesScalingSuffix: false },
  }),
  obj_scaling_factor: number(
    'objectiveFactor',
    ['a finite number other than 0', (value) => Number.isFinite(value) && value !== 0],
    'Scales the objective. A negative factor turns minimizing into maximizing, and the reverse.',
  ),
  nlp_lower_bound_inf: number(
    'noLowerBound',
    ['a number', () => true],
    'A lower bound at or below this counts as infinite.',
  ),
  nlp_upper_bound_inf: number(
    'noUpperBound',
    ['a number', () => true],
    'An upper bound at or above this counts as infinite.',
  ),
  warm_start_init_point: flag('isWarm', "Take the file's starting point and multipliers as a warm start."),
  option_file_name: file('optionFile', 'A file of further options, which override the others.'),
  print_level: number(
    'printLevel',
    LEVEL,
    '0 prints nothing, 1 the verdict and warnings, 3 the final figures too, 5 the iterations too.',
  ),
  outlev: number('printLevel', LEVEL, 'The same as print_level.'),
  print_frequency_iter: number('printFrequency', whole(1, Infinity), 'Print one iteration in this many.'),
  print_user_options: flag('printsOptions', 'Begin the log with the options that were given.'),
  output_file: file('outputFile', 'A file that gets the log too.'),
  file_print_level: number('filePrintLevel', LEVEL, 'The print_level of output_file.'),
  file_append: flag('appends', 'Append to output_file, and do not overwrite it.'),
  wantsol: number(
    'wantsol',
    whole(0, 15),
    'Without -AMPL, a sum of: 1 write STUB.sol, 2 list all variables, 4 list all constraints, 8 no summary.',
  ),
};
