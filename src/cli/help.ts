import { OPTION_TABLE, type Option } from '../solve/option-table.js';
import { KEYWORDS, type Keyword } from './ampl/keywords.js';
import { FILE_FLAGS, flagOf } from './arguments.js';

const WIDTH = 100;
const INDENT = ' '.repeat(28);

export function helpText(): string {
  const solver = Object.entries(OPTION_TABLE).map(([name, option]: [string, Option]) => {
    const flag = flagOf(name);
    if (option.type !== 'flag') return entry(`${flag} ${option.type === 'number' ? 'N' : 'NAME'}`, described(option));
    return option.default
      ? entry(`--no-${flag.slice(2)}`, `Turns off ${name}. When on: ${option.help}`)
      : entry(flag, option.help);
  });
  const files = Object.entries(FILE_FLAGS).map(([flag, { value, help }]) =>
    entry(value ? `${flag} ${value}` : flag, help),
  );
  return [
    'Usage: thalweg solve FILE... [options]',
    '       thalweg STUB -AMPL [name=value ...]    for AMPL, Pyomo and JuMP; thalweg -= lists the names',
    '       thalweg doctor [--variables N] [--time-limit N] [--json]    tests and times each back end',
    '       thalweg --version',
    '',
    'Finds a local optimum of each problem. FILE is .nl, .mod, .run, .mps, .qps or .lp, plain or gzipped.',
    "A model's .dat files follow it. Ctrl-C stops the solve and writes the best point so far.",
    '',
    'Input and output:',
    ...files,
    '',
    'Solver options:',
    ...solver,
    '',
    'Exit code: 0 when every file ends optimal or acceptable, 2 when some input is invalid, else 1.',
  ].join('\n');
}

/** The answer to `-=`. */
export function amplHelpText(): string {
  return Object.entries(KEYWORDS)
    .map(([name, { option }]) => entry(name, described(option)))
    .join('\n');
}

function described(option: Keyword['option']): string {
  if (option.type === 'file') return option.help;
  if (option.type === 'choice') return `${option.help} One of: ${option.choices.join(', ')}.`;
  if (option.type === 'flag') return `${option.help} Default: ${option.default ? 'yes' : 'no'}.`;
  if (/by default/i.test(option.help)) return option.help;
  return `${option.help} Default: ${option.default === Infinity ? 'no limit' : String(option.default).replace(/0{6,}$/, ({ length }) => `e${length}`)}.`;
}

function entry(name: string, help: string): string {
  const lines = help.match(new RegExp(`\\S.{0,${WIDTH - INDENT.length - 1}}(?=\\s|$)`, 'g')) ?? [];
  return `  ${name} `.padEnd(INDENT.length) + lines.join(`\n${INDENT}`);
}
