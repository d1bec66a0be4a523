import { QUIT, type Command, type Running } from '../script/flow.js';
import type { Script } from '../script/script.js';
import { rethrowAt, type OpenFile } from '../source.js';
import { FILE_WORDS, isCommand } from './command-words.js';
import { Commands } from './commands.js';
import { dataStatement } from './data.js';
import { declaration, deletion, startsDeclaration } from './declaring.js';
import { Parser } from './parser.js';

const DATA_WORDS = ['set', 'param', 'var'];
const DELETING_WORDS = ['delete', 'purge', 'redeclare'];
/** The commands that GNU MathProg has too. */
const MATHPROG_WORDS = ['solve', 'display', 'printf', 'for', 'table'];

/** Reads a file's statements. Its names are known at once, and its data and commands join those that are pending. */
export function* readStatements(
  script: Script,
  file: OpenFile,
  start: 'model' | 'data',
  onProgress: (offset: number) => void,
): Running<void> {
  const parser = new Parser(file, script);
  const { lexer } = parser;
  const { pending } = script;
  const commands = new Commands(parser);
  const lastData = new LastData(pending);
  // After a command AMPL takes declarations again. Data for what is declared can only be data, so they are taken too.
  let mode: 'model' | 'data' | 'either' = start;
  let isMathProg = start === 'model';
  while (lexer.kind !== 'end' && !script.hasQuit) {
    const { word, offset, place } = lexer;
    onProgress(offset);
    parser.startStatement();
    if (lexer.accept(';')) continue;
    if (word === 'end') {
      if (!lexer.leaveFile()) break;
    } else if ((word === 'data' || word === 'model') && lexer.peek() === ';') {
      lexer.next();
      mode = word;
    } else if (DATA_WORDS.includes(word) && (mode === 'data' || (mode === 'either' && isData(parser)))) {
      lexer.setMode('data');
      lexer.next();
      lastData.add(dataStatement(parser, word === 'set'));
      lexer.setMode('model');
    } else {
      const wasInData = mode === 'data';
      if (wasInData) mode = 'either';
      if (startsDeclaration(parser)) declaration(parser);
      else if (word === 'quit' || word === 'exit') {
        pending.push(() => QUIT);
        script.hasQuit = true;
      } else if (FILE_WORDS.includes(word) && !['(', '$'].includes(lexer.peek())) {
        const { file: namedBy } = lexer;
        lexer.next();
        const name = lexer.takeWord("a file's name");
        if (!lexer.is('') && !lexer.is(';') && !lexer.startsLine && word !== 'include') lexer.expected('";"');
        if (word === 'data') mode = 'either';
        try {
          yield* script.readNamed(word === 'include' && wasInData ? 'data' : word, name, namedBy);
        } catch (error) {
          rethrowAt(place, error);
        }
        parser.effects.restates = true;
      } else if (DELETING_WORDS.includes(word)) {
        yield* script.runPending();
        if (!script.hasQuit) deletion(parser);
        parser.effects.restates = true;
      } else {
        if (!isCommand(word)) lexer.expected('a declaration or a command');
        const command = commands.readOutermost();
        if (command) pending.push(command);
        if (parser.effects.declares) yield* script.runPending();
        isMathProg &&= MATHPROG_WORDS.includes(word) && !lastData.hasData;
      }
      const changes = parser.effects.restates || parser.effects.assigned.size > 0;
      isMathProg &&= !changes;
      lastData.noteOther(changes);
    }
  }
  const wasMoved = lastData.moveUp();
  if (isMathProg && (wasMoved || lexer.is('end')) && !file.namedBy) script.model.machine.isMathProg = true;
}

/**
 * GNU MathProg has its data after the solve and the reports that use them. So a text's only data, where nothing
 * follows them, are put before whatever changes nothing.
 */
class LastData {
  private count = 0;
  private isFollowed = false;
  private floor: number;

  constructor(private readonly pending: Command[]) {
    this.floor = pending.length;
  }

  get hasData(): boolean {
    return this.count > 0;
  }

  add(statement: Command): void {
    this.pending.push(statement);
    this.count++;
  }

  noteOther(changes: boolean): void {
    this.isFollowed = this.hasData;
    if (changes) this.floor = this.pending.length;
  }

  /** Whether any data have overtaken a command. */
  moveUp(): boolean {
    const { pending, floor, count } = this;
    if (this.isFollowed || count === 0) return false;
    const overtaken = pending.splice(floor, pending.length - count - floor);
    for (const command of overtaken) pending.push(command);
    return overtaken.length > 0;
  }
}

function isData({ lexer, model }: Parser): boolean {
  const next = lexer.peek();
  return next === ':' || next === 'default' || model.entities.has(next);
}
