#!/usr/bin/env node
import { version } from '../../package.json';
import { InputError } from '../errors.js';
import { complain, EXIT, print } from './terminal.js';

async function main(words: string[]): Promise<number> {
  const flags = words.includes('--') ? words.slice(0, words.indexOf('--')) : words;
  const has = (...names: string[]) => flags.some((word) => names.includes(word));
  if (has('-v', '--version')) {
    print(`Thalweg ${version}`);
    return EXIT.solved;
  }
  if (words.length === 0 || has('-h', '-?', '--help', '-=') || words.join(' ') === 'help') {
    const { amplHelpText, helpText } = await import('./help.js');
    print(has('-=') ? amplHelpText() : helpText());
    return words.length === 0 ? EXIT.invalid : EXIT.solved;
  }
  if (words[0] === 'solve' && !has('-AMPL')) return (await import('./solve-command.js')).solveCommand(words.slice(1));
  if (words[0] === 'doctor' && !has('-AMPL'))
    return (await import('./doctor-command.js')).doctorCommand(words.slice(1));
  return (await import('./ampl-command.js')).amplCommand(words, `Thalweg ${version}`);
}

// No top-level await: a lazily loaded chunk may import this one, and would wait for it for ever.
main(process.argv.slice(2)).then(
  (code) => (process.exitCode ||= code),
  (error: unknown) => {
    const isInput = error instanceof InputError;
    complain(isInput ? error.message : `internal error: ${(error as Error)?.stack ?? error}`);
    process.exitCode = isInput ? EXIT.invalid : EXIT.unsolved;
  },
);
