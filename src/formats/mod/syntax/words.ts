import { toText } from '../run/functions.js';
import { optionValue } from '../run/options.js';
import { checkLength, showAtom, type Atom } from '../run/values.js';
import type { Command } from '../script/flow.js';
import { value } from './expressions.js';
import { Level } from './operators.js';
import type { Parser } from './parser.js';

// The commands whose arguments are words, as a shell's are, and not expressions.

/** A word that is known as soon as it is read, or else the function that computes it. */
export type Word = string | ((locals: Atom[]) => string);

export const spelled = (word: Word, locals: Atom[]): string => (typeof word === 'string' ? word : word(locals));

/** A bare word, a string, $option or (expression). */
export function readWord(parser: Parser, what: string): Word {
  const { lexer, model } = parser;
  if (!lexer.is('(') && !lexer.is('$')) return lexer.takeWord(what);
  const code = parser.codeOf(value(parser, Level.Operand));
  return (locals) => toText(model.machine.run(code, { locals, symbolic: false }));
}

/** `option name value, name, ...`. A name without a value prints the one that it has. */
export function optionCommand(parser: Parser): Command {
  const { lexer, model, script } = parser;
  const settings: [name: string, parts: Word[]][] = [];
  while (!lexer.accept(';')) {
    const name = lexer.takeWord("an option's name");
    const parts: Word[] = [];
    while (!lexer.is(';') && !lexer.accept(',')) parts.push(readWord(parser, 'a value or ";"'));
    settings.push([name, parts]);
  }
  return (locals) => {
    for (const [name, parts] of settings) {
      const words = parts.map((part) => spelled(part, locals));
      checkLength(words.reduce((total, { length }) => total + length, 0));
      if (script.printer && words.length > 0 && name.endsWith('_options'))
        script.warnings.add(`${name} has no effect: give solver options as command-line flags, or to runScript`);
      if (words.length > 0) model.options.set(name, words.join(''));
      else {
        const text = optionValue(model, name);
        script.printer?.write(`option ${name} ${/^[\w.+-]+$/.test(text) ? text : showAtom(text)};\n`);
      }
    }
  };
}
