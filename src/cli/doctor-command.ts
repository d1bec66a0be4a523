import { cpus } from 'node:os';
import { parseArgs } from 'node:util';
import { checkUp, type Checkup } from '../doctor/checkup.js';
import { BACKENDS, reportText } from '../doctor/report.js';
import { InputError } from '../errors.js';
import { findDevice } from '../linalg/krylov/devices/open.js';
import { OPTION_TABLE } from '../solve/option-table.js';
import { solve } from '../solve/solve.js';
import { valueFrom } from './arguments.js';
import { EXIT, print } from './terminal.js';

/** A GPU needs a large problem to show what it can do, and a software adapter a small one to finish. */
const VARIABLES = { hardware: 125_000, software: 8000, least: 8, most: 1_000_000 };
const TIME_LIMIT = '20';
const FLAGS = { variables: { type: 'string' }, 'time-limit': { type: 'string' }, json: { type: 'boolean' } } as const;

/** `thalweg doctor`. The exit code tells whether every back end that is present works. */
export async function doctorCommand(words: string[]): Promise<number> {
  const flags = parse(words);
  const timeLimit = valueFrom('--time-limit', OPTION_TABLE.timeLimit, flags['time-limit'] ?? TIME_LIMIT) as number;
  const variables = Number(flags.variables ?? VARIABLES[(await findDevice()) ? 'hardware' : 'software']);
  if (!(variables >= VARIABLES.least && variables <= VARIABLES.most)) {
    throw new InputError(
      `--variables takes a number from ${VARIABLES.least} to ${VARIABLES.most}, not ${JSON.stringify(flags.variables)}.`,
    );
  }
  const side = Math.round(Math.cbrt(variables));
  const checkups: Checkup[] = [];
  for (const backend of BACKENDS) checkups.push(await checkUp(backend, { side, timeLimit, solve }));
  const byName = Object.fromEntries(BACKENDS.map((backend, k) => [backend, checkups[k]]));
  const machine = describeMachine();
  print(
    flags.json ? JSON.stringify({ variables: side ** 3, machine, ...byName }) : reportText(side, checkups, machine),
  );
  const works = (checkup: Checkup, k: number) =>
    'unavailable' in checkup ||
    (['optimal', 'time-limit'].includes(checkup.status) &&
      (checkup.ranOn === BACKENDS[k] || checkup.krylovIterations === 0));
  return checkups.every(works) ? EXIT.solved : EXIT.unsolved;
}

function parse(args: string[]) {
  try {
    return parseArgs({ args, options: FLAGS }).values;
  } catch (error) {
    const cause = (error as Error).message.split(/\.\s/)[0];
    throw new InputError(`${cause}. thalweg doctor takes --variables N, --time-limit N and --json.`);
  }
}

function describeMachine(): string {
  const { versions, platform, arch } = process;
  const runtime = ['Deno', 'Bun', 'Node'].find((name) => versions[name.toLowerCase()])!;
  const cores = cpus();
  const processor = [`${cores.length} logical cores`, cores[0]?.model.trim()].filter(Boolean).join(' of ');
  return `${processor}; ${runtime} ${versions[runtime.toLowerCase()]} on ${platform} ${arch}`;
}
