import type { Indexing } from '../run/entity.js';
import type { Target } from '../run/targets.js';
import { subscripts } from './names.js';
import type { Parser } from './parser.js';

/** Reads a declared name with its subscripts. Where it `mayBeWhole`, it may do without them. */
export function readTarget(parser: Parser, mayBeWhole: boolean, indexing?: Indexing): Target {
  const { lexer } = parser;
  const { offset } = lexer;
  const entity = parser.takeEntity();
  if (mayBeWhole && !lexer.is('[') && !lexer.is(':=')) return { indexing, entity, offset };
  const code = parser.codeOf(subscripts(parser, entity, offset));
  // `run` takes the top of the stack as its result, and leaves the subscripts below it.
  parser.emit((machine) => machine.push(0), offset);
  return { indexing, entity, subscripts: code, offset };
}
