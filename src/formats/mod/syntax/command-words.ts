import { checkData } from '../instantiate.js';
import { QUIT, type Command } from '../script/flow.js';
import { guardReport } from '../script/guards.js';
import type { Place } from '../source.js';
import { CHANGES } from './changes.js';
import { closeCommand, fileCommand, readCommand } from './files.js';
import type { Parser } from './parser.js';
import { problemCommand, solveCommand } from './problems.js';
import { REPORTS } from './reports.js';
import { tableStatement } from './tables.js';
import { optionCommand } from './words.js';

// Which word begins which command. Each is read after that word.

export const FILE_WORDS = ['model', 'data', 'commands', 'include'];

/** The commands that are more than reports. */
export const ACTIONS = new Map<string, (parser: Parser, place: Place) => Command | undefined>([
  ...CHANGES,
  ...FILE_WORDS.map((word) => [word, fileCommand(word)] as const),
  ['read', readCommand],
  ['table', tableStatement],
  ['problem', problemCommand],
  ['solve', solveCommand],
  ['check', checkCommand],
  ['quit', quitCommand],
  ['exit', quitCommand],
]);

/** Commands that write files, run programs, or show what only AMPL itself could. */
const PASSED_OVER = new Set('_display csvdisplay expand solexpand show xref write remove shell cd environ'.split(' '));
export const UNSUPPORTED = new Set('call delete function load purge redeclare reload solution unload'.split(' '));
const CONTROL = ['for', 'repeat', 'if', 'break', 'continue'];
const SETTINGS = ['option', 'options', 'close'];

/** Whether a command leaves the model and its values alone. */
export const isIdle = (word: string): boolean => PASSED_OVER.has(word) || REPORTS.has(word) || SETTINGS.includes(word);

export function isCommand(word: string): boolean {
  return isIdle(word) || UNSUPPORTED.has(word) || CONTROL.includes(word) || ACTIONS.has(word);
}

function checkCommand(parser: Parser): Command {
  parser.endCommand();
  return guardReport(parser.script, () => checkData(parser.model));
}

function quitCommand({ lexer, effects, script }: Parser): Command {
  lexer.skipStatement();
  script.readsAhead();
  effects.restates = true;
  return () => QUIT;
}

/** Reads a command for which `isIdle` holds. */
export function idleCommand(parser: Parser, word: string, place: Place): Command | undefined {
  const { lexer, script } = parser;
  if (SETTINGS.includes(word)) return (word === 'close' ? closeCommand : optionCommand)(parser);
  const report = REPORTS.get(word);
  if (report && script.printer) return report(parser, script.printer, place);
  lexer.skipStatement();
  return script.printer && (() => void script.warnings.add(`the command "${word}" is skipped`));
}
