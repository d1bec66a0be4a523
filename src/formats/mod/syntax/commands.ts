import { InputError } from '../../../errors.js';
import type { Problem } from '../../../problem/problem.js';
import { grouped, LIMITS } from '../../limits.js';
import { checkData } from '../instantiate.js';
import { isTrue } from '../run/arithmetic.js';
import { bind } from '../run/entity.js';
import type { Code } from '../run/machine.js';
import type { Atom } from '../run/values.js';
import { guardReport, guardUnsolved, passOver } from '../script/guards.js';
import type { Solution } from '../script/solves.js';
import { Fault, rethrowAt, type Place } from '../source.js';
import { CHANGES } from './changes.js';
import { condition } from './expressions.js';
import { closeCommand, fileCommand, readCommand } from './files.js';
import { optionalIndexing } from './indexing.js';
import type { Parser } from './parser.js';
import { problemCommand, solveCommand } from './problems.js';
import { REPORTS } from './reports.js';
import { PASSED_OVER, skipCommand } from './skip.js';
import { tableStatement } from './tables.js';
import { optionCommand } from './words.js';

/** What `break` or `continue` sends up to the loop at `depth`, counted from the outermost. */
interface Jump {
  readonly leaves: boolean;
  readonly depth: number;
}

/** Leaves every loop, and the script. */
export const QUIT: Jump = { leaves: true, depth: -1 };

/** A command on its way. It yields each problem that is to be solved, and goes on with the solution. */
export type Running<T = Jump | void> = Generator<Problem, T, Solution>;

/** `locals` holds the dummies of the loops around the command. One that cannot come to a solve runs at once. */
export type Command = (locals: Atom[]) => Jump | void | Running;

const isRunning = (outcome: ReturnType<Command>): outcome is Running => outcome !== undefined && 'next' in outcome;

export function* perform(command: Command | undefined, locals: Atom[]): Running {
  const outcome = command?.(locals);
  return isRunning(outcome) ? yield* outcome : outcome;
}

/** The command, with `onError` for what it throws, whether at once or on its way. */
export function catching(command: Command, onError: (error: unknown) => void): Command {
  function* rest(running: Running): Running {
    try {
      return yield* running;
    } catch (error) {
      return onError(error);
    }
  }
  return (locals) => {
    try {
      const outcome = command(locals);
      return isRunning(outcome) ? rest(outcome) : outcome;
    } catch (error) {
      return onError(error);
    }
  };
}

type Reader = (parser: Parser, place: Place) => Command | undefined;

/** Each is read after its first word. Some of their modules import this one, so the table is made on first use. */
let readers: Map<string, Reader> | undefined;
const readerOf = (word: string) =>
  (readers ??= new Map<string, Reader>([
    ...CHANGES,
    ...['model', 'data', 'commands', 'include'].map((name) => [name, fileCommand(name)] as const),
    ['read', readCommand],
    ['table', tableStatement],
    ['problem', problemCommand],
    ['solve', solveCommand],
    ['check', checkCommand],
    ['quit', quitCommand],
    ['exit', quitCommand],
  ])).get(word);

const UNSUPPORTED = new Set('call delete function load purge redeclare reload solution unload'.split(' '));
const CONTROL = ['for', 'repeat', 'if', 'break', 'continue'];
const SETTINGS = ['option', 'options', 'close'];

/** Whether a command leaves the model and its values alone. */
export const isIdle = (word: string): boolean => PASSED_OVER.has(word) || REPORTS.has(word) || SETTINGS.includes(word);

export function isCommand(word: string): boolean {
  return isIdle(word) || UNSUPPORTED.has(word) || CONTROL.includes(word) || readerOf(word) !== undefined;
}

function checkCommand(parser: Parser): Command {
  parser.endCommand();
  return guardReport(parser.script, () => checkData(parser.model));
}

function quitCommand({ lexer, effects }: Parser): Command {
  lexer.skipStatement();
  effects.restates = true;
  return () => QUIT;
}

/** Reads the commands that may stand within one another. */
export class Commands {
  /** The names of the loops around the present command; most have none. */
  private readonly loops: (string | undefined)[] = [];
  private depth = 0;

  constructor(private readonly parser: Parser) {}

  /** Reads a command that stands in no other. */
  readOutermost(): Command | undefined {
    const { parser } = this;
    const command = this.readOrPassOver();
    return command && guardUnsolved(parser.script, command, parser.effects);
  }

  /**
   * A report that cannot be read or made must not keep its model from being solved, so it is passed over with a
   * warning. A loop or a condition around nothing but reports counts as one.
   */
  private readOrPassOver(): Command | undefined {
    const { parser, depth } = this;
    const { lexer, scope, script } = parser;
    const { offset } = lexer;
    const { length: loops } = this.loops;
    const { actions } = parser.effects;
    try {
      const command = this.read();
      return command && parser.effects.actions === actions ? guardReport(script, command) : command;
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      lexer.rewind(offset);
      if (!this.skip(error)) throw error;
      passOver(script, error);
      parser.closeScope(scope);
      [this.loops.length, this.depth] = [loops, depth];
      return undefined;
    }
  }

  private skip(cause: InputError): boolean {
    try {
      return skipCommand(
        this.parser.lexer,
        (word) => isIdle(word) || (word === 'solve' && !this.parser.script.printer),
      );
    } catch {
      throw cause;
    }
  }

  /** Undefined for a command that does nothing. */
  private read(): Command | undefined {
    const { parser } = this;
    const { lexer, scope } = parser;
    const { word, place } = lexer;
    if (lexer.accept(';')) return undefined;
    if (UNSUPPORTED.has(word))
      parser.refuse(`${this.depth > 0 ? 'within another command, ' : ''}the statement "${word}"`);
    if (!isCommand(word)) lexer.expected('a command');
    if (++this.depth > LIMITS.commandNesting)
      lexer.fail(`commands are nested deeper than the limit of ${LIMITS.commandNesting}`);
    lexer.next();
    const reader = readerOf(word);
    if (reader) parser.effects.actions++;
    const command = reader ? reader(parser, place) : isIdle(word) ? this.idle(word, place) : this.control(word, place);
    parser.closeScope(scope);
    this.depth--;
    return command && catching(command, (error) => rethrowAt(place, error));
  }

  private idle(word: string, place: Place): Command | undefined {
    const { parser } = this;
    const { lexer, script } = parser;
    if (SETTINGS.includes(word)) return (word === 'close' ? closeCommand : optionCommand)(parser);
    const report = REPORTS.get(word);
    if (report && script.printer) return report(parser, script.printer, place);
    lexer.skipStatement();
    return script.printer && (() => void script.warnings.add(`the command "${word}" is passed over`));
  }

  private control(word: string, place: Place): Command | undefined {
    if (word === 'if') return this.conditional();
    if (word === 'for') return this.forLoop();
    if (word === 'repeat') return this.repeatLoop();
    const { lexer } = this.parser;
    const depth = lexer.kind !== 'name' ? this.loops.length - 1 : this.loops.lastIndexOf(lexer.takeName());
    if (depth < 0) lexer.fail(`there is no such loop around this "${word}"`, place.offset);
    this.parser.endCommand();
    this.parser.effects.actions++;
    return () => ({ leaves: word === 'break', depth });
  }

  private block(): Command | undefined {
    const { lexer } = this.parser;
    if (!lexer.accept('{')) return this.readOrPassOver();
    const commands: Command[] = [];
    while (!lexer.accept('}')) {
      const command = this.readOrPassOver();
      if (command) commands.push(command);
    }
    if (commands.length <= 1) return commands[0];
    return function* (locals) {
      for (const command of commands) {
        const outcome = command(locals);
        const jump = isRunning(outcome) ? yield* outcome : outcome;
        if (jump) return jump;
      }
      return undefined;
    };
  }

  private holds(code: Code, locals: Atom[]): boolean {
    return isTrue(this.parser.model.machine.run(code, { locals, symbolic: false }));
  }

  private conditional(): Command | undefined {
    const { parser } = this;
    const { lexer } = parser;
    const test = parser.codeOf(condition(parser));
    // GNU MathProg's users leave "then" out before a block.
    if (!lexer.is('{')) lexer.expect('then');
    const then = this.block();
    if (lexer.is(';') && lexer.peek() === 'else') lexer.next();
    const otherwise = lexer.accept('else') ? this.block() : undefined;
    return (then ?? otherwise) && ((locals) => (this.holds(test, locals) ? then : otherwise)?.(locals));
  }

  private loopName(): string | undefined {
    const { lexer } = this.parser;
    return lexer.kind === 'name' && !lexer.is('while') && !lexer.is('until') ? lexer.takeName() : undefined;
  }

  private loopBody(name: string | undefined): Command | undefined {
    this.loops.push(name);
    const body = this.block();
    this.loops.pop();
    return body;
  }

  /** A loop that runs its body for as long as the function that `begin` gives says so. */
  private loop(body: Command | undefined, begin: (locals: Atom[]) => (pass: number) => boolean): Command {
    const depth = this.loops.length;
    const { model } = this.parser;
    return function* (locals) {
      const goesOn = begin(locals);
      const isOutermost = model.enterLoop();
      try {
        for (let pass = 0; goesOn(pass); pass++) {
          model.machine.spend(1);
          if (model.loopSteps > LIMITS.loopSteps) {
            const reason = model.outcome === 'passed over' ? ' ("solve" is passed over, so it changes no value)' : '';
            throw new Fault(`loops run longer than the limit of ${grouped(LIMITS.loopSteps)} steps${reason}`);
          }
          const outcome = body?.(locals);
          const jump = isRunning(outcome) ? yield* outcome : outcome;
          if (jump && jump.depth < depth) return jump;
          if (jump?.leaves) break;
        }
      } finally {
        if (isOutermost) model.leaveLoops();
      }
      return undefined;
    };
  }

  private forLoop(): Command | undefined {
    const { parser } = this;
    const name = this.loopName();
    const indexing = optionalIndexing(parser) ?? parser.lexer.expected('"{"');
    parser.lexer.accept(':');
    const body = this.loopBody(name);
    if (!body) return undefined;
    return this.loop(body, (locals) => {
      const members = parser.model.membersOf(indexing, locals);
      return (pass) => pass < members.size && Boolean(bind(locals, indexing, members.member(pass)));
    });
  }

  /** Reads `while` or `until`, if one follows, as a test of whether to go on. */
  private goesOn(): (locals: Atom[]) => boolean {
    const { parser } = this;
    const wanted = parser.lexer.accept('while');
    if (!wanted && !parser.lexer.accept('until')) return () => true;
    const test = parser.codeOf(condition(parser));
    return (locals) => this.holds(test, locals) === wanted;
  }

  private repeatLoop(): Command {
    // Even with nothing in it, it is no report: it may never end.
    this.parser.effects.actions++;
    const name = this.loopName();
    const before = this.goesOn();
    const body = this.loopBody(name);
    const after = this.goesOn();
    return this.loop(body, (locals) => (pass) => (pass === 0 || after(locals)) && before(locals));
  }
}
