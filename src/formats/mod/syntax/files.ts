import { forEachTarget } from '../run/targets.js';
import { QUIT, type Command } from '../script/flow.js';
import { Source, type Place } from '../source.js';
import { assign } from './changes.js';
import { Lexer } from './lexer.js';
import { commandIndexing, forEachLeaf, itemList } from './lists.js';
import type { Parser } from './parser.js';
import { atom } from './records.js';
import { readTarget } from './targets.js';
import { readWord, spelled } from './words.js';

// The commands that read another file. Each is read after its first word.

/** `model`, `data`, `commands` or `include`, where the file is opened only when the command runs. */
export function fileCommand(word: string) {
  return (parser: Parser, place: Place): Command | undefined => {
    const { lexer, script } = parser;
    if (word === 'model' && lexer.accept(';')) return undefined;
    if (lexer.is(';')) lexer.fail(`within another command, "${word}" needs the name of a file`, place.offset);
    const { file } = lexer;
    const name = readWord(parser, "a file's name");
    if (word !== 'include' || lexer.is(';')) parser.endCommand();
    parser.effects.restates = parser.effects.declares = true;
    if (word === 'data') script.givenData.expectName();
    return function* (locals) {
      yield* script.readNamed(word, spelled(name, locals), file);
      yield* script.runPending();
      return script.hasQuit ? QUIT : undefined;
    };
  };
}

/** `read a, {i in S} b[i] < FILE` takes the file's next values, without names or labels. */
export function readCommand(parser: Parser, place: Place): Command {
  const { lexer, model, script } = parser;
  const indexing = commandIndexing(parser, false);
  const items = itemList(parser, () => {
    const target = readTarget(parser, false);
    const { kind, name, isComputed } = target.entity;
    if (kind === 'set' || isComputed) lexer.fail(`${name} cannot be given a value by "read"`, target.offset);
    parser.effects.assigned.add(target.entity);
    return target;
  });
  if (!lexer.accept('<')) parser.refuse('"read" without "< FILE"', place.offset);
  const { file: namedBy } = lexer;
  const file = readWord(parser, "a file's name");
  parser.endCommand();
  return (locals) => {
    const name = spelled(file, locals);
    const input = script.inputs.get(name) ?? new Lexer(new Source(script.files.open(name, namedBy)), undefined, 'data');
    script.inputs.set(name, input);
    forEachLeaf(model, [{ indexing, items }], locals, (target) =>
      forEachTarget(model, target, locals, (subscripts = []) => {
        const { entity } = target;
        while (input.accept(','));
        if (input.accept('.')) return;
        if (input.kind !== 'number' && !entity.isSymbolic) input.expected(`a number for ${entity.name}`);
        assign(model, entity, { ...input.place, subscripts, value: atom(input, 'a value'), isData: false });
      }),
    );
  };
}

/** After `close`, `read` starts its file anew. */
export function closeCommand(parser: Parser): Command {
  const { lexer, script } = parser;
  const names: ReturnType<typeof readWord>[] = [];
  while (!lexer.accept(';')) if (!lexer.accept(',')) names.push(readWord(parser, "a file's name"));
  return (locals) => {
    if (names.length === 0) script.inputs.clear();
    for (const name of names) script.inputs.delete(spelled(name, locals));
  };
}
