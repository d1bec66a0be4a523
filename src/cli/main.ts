import { version } from '../../package.json';
import { InputError } from '../errors.js';
import { IPOPT_VERSION } from './ampl/ipopt-options.js';
import { complain, EXIT, print } from './terminal.js';

const SOLVER = `Thalweg ${version}`;

/** For the cache of code, which keeps what ran: a call that only tells the version would leave the solver out of it. */
export const run = { hasSolved: false };

async function main([, program, ...words]: string[]): Promise<number> {
  // Called through a link of that name.
  const isIpopt = /(^|[\\/])ipopt(\.\w+)?$/i.test(program);
  const flags = words.includes('--') ? words.slice(0, words.indexOf('--')) : words;
  const has = (...names: string[]) => flags.some((word) => names.includes(word));
  if (has('-v', '--version')) {
    // Clients accept only a program that begins its answer so.
    print(isIpopt ? `Ipopt ${IPOPT_VERSION} stand-in: this is ${SOLVER}` : SOLVER);
    return EXIT.solved;
  }
  if (words.length === 0 || has('-h', '-?', '--help', '-=') || words.join(' ') === 'help') {
    const { amplHelpText, helpText } = await import('./help.js');
    print(has('-=') ? amplHelpText() : helpText());
    return words.length === 0 ? EXIT.invalid : EXIT.solved;
  }
  if (words[0] === 'doctor' && !has('-AMPL'))
    return (await import('./doctor-command.js')).doctorCommand(words.slice(1));
  const code = await (words[0] === 'solve' && !has('-AMPL')
    ? (await import('./solve-command.js')).solveCommand(words.slice(1))
    : (await import('./ampl/command.js')).amplCommand(words, SOLVER, isIpopt));
  run.hasSolved = code === EXIT.solved;
  return code;
}

main(process.argv).then(
  (code) => (process.exitCode ||= code),
  (error: unknown) => {
    const isInput = error instanceof InputError;
    complain(isInput ? error.message : `internal error: ${(error as Error)?.stack ?? error}`);
    process.exitCode = isInput ? EXIT.invalid : EXIT.unsolved;
  },
);
