import { LIMITS } from '../../limits.js';
import type { Lexer } from './lexer.js';

/** Goes past the `close` that matches the present token, `open`. */
function skipPair(lexer: Lexer, open: string, close: string): void {
  let depth = 0;
  do {
    if (lexer.kind === 'end') lexer.expected(`"${close}"`);
    depth += lexer.is(open) ? 1 : lexer.is(close) ? -1 : 0;
    lexer.next();
  } while (depth > 0);
}

/** Goes past a command without reading its expressions. True if all that it holds is harmless. */
export function skipCommand(lexer: Lexer, isHarmless: (word: string) => boolean, depth = 0): boolean {
  if (depth > LIMITS.commandNesting)
    lexer.fail(`commands are nested deeper than the limit of ${LIMITS.commandNesting}`);
  const { word } = lexer;
  if (word === 'if') {
    skipPair(lexer, 'if', 'then');
    const isIdle = skipCommand(lexer, isHarmless, depth + 1);
    return (!lexer.accept('else') || skipCommand(lexer, isHarmless, depth + 1)) && isIdle;
  }
  if (word === 'for' || word === 'repeat') {
    while (!lexer.is('{') && lexer.kind !== 'end') lexer.next();
    if (word === 'for') skipPair(lexer, '{', '}');
    lexer.accept(':');
    const isIdle = skipCommand(lexer, isHarmless, depth + 1);
    if (lexer.is('while') || lexer.is('until')) lexer.skipStatement();
    return isIdle;
  }
  if (lexer.accept('{')) {
    let isIdle = true;
    while (!lexer.accept('}')) isIdle = skipCommand(lexer, isHarmless, depth + 1) && isIdle;
    return isIdle;
  }
  lexer.skipStatement();
  return word === ';' || isHarmless(word);
}
