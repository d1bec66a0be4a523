import { LIMITS } from '../../limits.js';
import type { Indexing } from '../run/entity.js';
import type { Model } from '../run/model.js';
import type { Atom } from '../run/values.js';
import { optionalIndexing } from './indexing.js';
import type { Lexer } from './lexer.js';
import { OPERATORS } from './operators.js';
import type { Parser } from './parser.js';

// The arguments of print, printf, display and read: a, {i in S} b[i], {i in S} (c[i], {j in T} d[i, j]).

export type Item<Leaf> = { readonly leaf: Leaf } | { readonly indexing?: Indexing; readonly items: Item<Leaf>[] };

const ENDS = [',', ';', ')', '}', '>', '>>', ''];

export const endsItem = (lexer: Lexer): boolean => lexer.kind !== 'string' && ENDS.includes(lexer.word);

/** Braces that an expression follows index it. Others are a set. */
function isIndexed(lexer: Lexer): boolean {
  if (!lexer.is('{')) return false;
  return lexer.ahead(() => {
    lexer.skipGroup();
    return !endsItem(lexer) && OPERATORS.get(lexer.word)?.on !== 'sets';
  });
}

/** In `read`, "<" follows the last list. */
function isBracketedList(lexer: Lexer): boolean {
  return lexer.is('(') && lexer.ahead(() => (lexer.skipGroup(), endsItem(lexer) || lexer.is('<')));
}

/** The indexing of a whole command. Without a colon it would belong to the first argument, unless the command says otherwise. */
export function commandIndexing(parser: Parser, colonIsOptional: boolean): Indexing | undefined {
  const { lexer } = parser;
  const isOwn = lexer.is('{') && (colonIsOptional || lexer.ahead(() => (lexer.skipGroup(), lexer.is(':'))));
  const indexing = isOwn ? optionalIndexing(parser) : undefined;
  lexer.accept(':');
  return indexing;
}

export function itemList<Leaf>(parser: Parser, readLeaf: () => Leaf, depth = 0): Item<Leaf>[] {
  const { lexer } = parser;
  if (depth > LIMITS.commandNesting) lexer.fail(`lists are nested deeper than the limit of ${LIMITS.commandNesting}`);
  const items: Item<Leaf>[] = [];
  const item = (depth: number): Item<Leaf> => {
    if (isBracketedList(lexer) && lexer.accept('(')) {
      const inner = itemList(parser, readLeaf, depth + 1);
      lexer.expect(')');
      return { items: inner };
    }
    if (!isIndexed(lexer) || depth > LIMITS.commandNesting) return { leaf: readLeaf() };
    const { scope } = parser;
    const indexing = optionalIndexing(parser);
    const inner = item(depth + 1);
    parser.closeScope(scope);
    return { indexing, items: [inner] };
  };
  if (endsItem(lexer)) return items;
  do items.push(item(depth));
  while (lexer.accept(','));
  return items;
}

/** Visits the leaves in order, each with its dummies bound and with the members of the indexings around it. */
export function forEachLeaf<Leaf>(
  model: Model,
  items: readonly Item<Leaf>[],
  locals: Atom[],
  visit: (leaf: Leaf, subscripts: readonly Atom[]) => void,
  subscripts: readonly Atom[] = [],
): void {
  for (const item of items) {
    if ('leaf' in item) visit(item.leaf, subscripts);
    else {
      model.forEachMember(item.indexing, locals, (tuple) =>
        forEachLeaf(model, item.items, locals, visit, [...subscripts, ...tuple]),
      );
    }
  }
}
