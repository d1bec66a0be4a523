import { InputError } from '../../../errors.js';
import { grouped, LIMITS } from '../../limits.js';
import { isTrue } from '../run/arithmetic.js';
import { bind } from '../run/entity.js';
import type { Code } from '../run/machine.js';
import type { Atom } from '../run/values.js';
import { catching, isRunning, type Command } from '../script/flow.js';
import { guardReport, guardUnsolved, passOver } from '../script/guards.js';
import { Fault, rethrowAt, type Place } from '../source.js';
import { ACTIONS, idleCommand, isCommand, isIdle, UNSUPPORTED } from './command-words.js';
import { condition } from './expressions.js';
import { optionalIndexing } from './indexing.js';
import type { Parser } from './parser.js';
import { skipCommand } from './skip.js';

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
    if (lexer.accept(';') || (word === 'end' && lexer.leaveFile())) return undefined;
    if (UNSUPPORTED.has(word))
      parser.refuse(`${this.depth > 0 ? 'within another command, ' : ''}the statement "${word}"`);
    if (!isCommand(word)) lexer.expected('a command');
    if (++this.depth > LIMITS.commandNesting)
      lexer.fail(`commands are nested deeper than the limit of ${LIMITS.commandNesting}`);
    lexer.next();
    const reader = ACTIONS.get(word);
    if (reader) parser.effects.actions++;
    const command = reader
      ? reader(parser, place)
      : isIdle(word)
        ? idleCommand(parser, word, place)
        : this.control(word, place);
    parser.closeScope(scope);
    this.depth--;
    return command && catching(command, (error) => rethrowAt(place, error));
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
            const reason = model.outcome === 'passed over' ? ' ("solve" is skipped, so it changes no value)' : '';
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
