import { InputError } from '../errors.js';
import { OPTION_TABLE, type Option, type PlainOptions } from '../solve/option-table.js';
import { suggestion, type SolveOptions } from '../solve/options.js';
import { flagOf, valueFrom } from './arguments.js';

/** What the keywords of AMPL's protocol ask for. */
export interface AmplSettings extends SolveOptions {
  readonly printLevel?: number;
  readonly wantsol?: number;
  readonly isWarm?: boolean;
}

export interface Keyword {
  /** The values that it takes, and its help. */
  readonly option: Option;
  settings(value: unknown): AmplSettings;
}

function own(name: keyof PlainOptions, help: string = OPTION_TABLE[name].help): Keyword {
  const option = name === 'maxViolation' ? { ...OPTION_TABLE[name], default: USUAL_MAX_VIOLATION } : OPTION_TABLE[name];
  return { option: { ...option, help }, settings: (value) => ({ [name]: value }) };
}

const synonym = (name: keyof PlainOptions) => own(name, `The same as ${keywordOf(name)}.`);

function words(help: string, meanings: Record<string, AmplSettings>): Keyword {
  const choices = Object.keys(meanings);
  return {
    option: { type: 'choice', choices, default: choices[0], help },
    settings: (word) => meanings[word as string],
  };
}

function level(name: keyof AmplSettings, usual: number, most: number, help: string): Keyword {
  const accepts = (value: number) => Number.isInteger(value) && value >= 0 && value <= most;
  return {
    option: { type: 'number', default: usual, range: `a whole number from 0 to ${most}`, accepts, help },
    settings: (value) => ({ [name]: value }),
  };
}

function keywordOf(name: string): string {
  return flagOf(name).slice(2).replaceAll('-', '_');
}

export const USUAL_PRINT_LEVEL = 5;
/** Ipopt's default, which the clients of this protocol count on. */
export const USUAL_MAX_VIOLATION = 1e-4;

export const KEYWORDS: Record<string, Keyword> = {
  ...Object.fromEntries(Object.keys(OPTION_TABLE).map((name) => [keywordOf(name), own(name as keyof PlainOptions)])),
  print_level: level(
    'printLevel',
    USUAL_PRINT_LEVEL,
    12,
    '0 prints nothing, 1 to 4 the summary, 5 or more the iterations too.',
  ),
  outlev: level('printLevel', USUAL_PRINT_LEVEL, 12, 'The same as print_level.'),
  wantsol: level(
    'wantsol',
    0,
    15,
    'Without -AMPL, a sum of: 1 write STUB.sol, 2 list all variables, 4 list all constraints, 8 no summary.',
  ),
  tol: synonym('tolerance'),
  constr_viol_tol: synonym('maxViolation'),
  max_iter: synonym('maxIterations'),
  maxit: synonym('maxIterations'),
  max_cpu_time: synonym('timeLimit'),
  max_wall_time: synonym('timeLimit'),
  hessian_approximation: words('limited-memory means hessian=lbfgs.', {
    exact: { hessian: 'exact' },
    'limited-memory': { hessian: 'lbfgs' },
  }),
  mu_strategy: words('adaptive means barrier_rule=auto.', {
    adaptive: { barrierRule: 'auto' },
    monotone: { barrierRule: 'monotone' },
  }),
  nlp_scaling_method: words('none means scaling=no.', {
    'gradient-based': { scaling: true },
    none: { scaling: false },
  }),
  warm_start_init_point: words("Take the file's starting point and multipliers as a warm start.", {
    no: { isWarm: false },
    yes: { isWarm: true },
  }),
};

/** Ipopt's settings that have no counterpart. A script that holds them still runs, and is told. */
const IPOPT_ONLY = [
  /^(acceptable|warm_start(?!_init_point)|limited_memory|ma\d\d|mumps|pardiso|spral|wsmp)_\w+=/,
  /^(dual_inf|compl_inf)_tol=/,
  /^(mu_(init|min|max|target|oracle)|(slack_)?bound_(push|frac)|bound_relax_factor|honor_original_bounds)=/,
  /^(halt_on_ampl_error|expect_infeasible_problem|sb|print_(user_options|timing_statistics|frequency_iter))=/,
  /^linear_solver=(ma\d\d|mumps|pardiso|pardisomkl|spral|wsmp)$/,
  /^nlp_scaling_method=(user-scaling|equilibration-based)$/,
];

/** `name=value`, `name = value` or `name value`, with the value in quotes if it has spaces. */
const ASSIGNMENT = /([^\s=]+|=)\s*=?\s*(?:"([^"]*)"|'([^']*)'|(\S*))/g;

/** Each text holds any number of assignments, and a later one wins. Throws an InputError that names every bad one. */
export function readAssignments(texts: readonly string[]): { settings: AmplSettings; warnings: string[] } {
  let settings: AmplSettings = {};
  const unused = new Set<string>();
  const faults = new Set<string>();
  const spellings = new Map(Object.keys(KEYWORDS).map((name) => [lettersOf(name), KEYWORDS[name]]));
  for (const [, name, ...forms] of texts.flatMap((text) => [...text.matchAll(ASSIGNMENT)])) {
    const value = forms.join('');
    const keyword = spellings.get(lettersOf(name));
    try {
      if (IPOPT_ONLY.some((pattern) => pattern.test(`${name}=${value}`.toLowerCase()))) unused.add(`${name}=${value}`);
      else if (!keyword)
        throw new InputError(`There is no option "${name}". ${suggestion(name, Object.keys(KEYWORDS))}`);
      else if (value === '') throw new InputError(`The option ${name} needs a value.`);
      else settings = { ...settings, ...keyword.settings(valueFrom(`The option ${name}`, keyword.option, value)) };
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      faults.add(error.message);
    }
  }
  if (faults.size > 0) throw new InputError([...faults].join('\n'));
  const warnings = unused.size > 0 ? [`These options of Ipopt's have no effect here: ${[...unused].join(', ')}.`] : [];
  return { settings, warnings };
}

/** max_iterations, maxIterations and MAX-ITERATIONS are one keyword. */
function lettersOf(name: string): string {
  return name.toLowerCase().replace(/(?<=.)[_-]/g, '');
}
