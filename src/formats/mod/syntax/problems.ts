import type { Indexing } from '../run/entity.js';
import { Objective } from '../run/kinds.js';
import { NamedProblem, selectionOf } from '../run/problems.js';
import { forEachTarget, type Target } from '../run/targets.js';
import type { Command } from '../script/flow.js';
import { chooseObjective } from './changes.js';
import { declare } from './declarations.js';
import { optionalIndexing } from './indexing.js';
import type { Parser } from './parser.js';
import { readTarget } from './targets.js';

// Named problems, and the command that solves: Fourer, Gay and Kernighan, AMPL (2003), chapter 14.

/** Whether `problem` declares one here, and does not choose one. */
export function declaresProblem({ lexer, model }: Parser): boolean {
  return lexer.ahead(() => {
    lexer.next();
    return lexer.kind === 'name' && !lexer.is('Initial') && !model.entities.has(lexer.word);
  });
}

function readItem(parser: Parser, problem: NamedProblem, indexing: Indexing | undefined): void {
  const { lexer } = parser;
  const { place } = lexer;
  const target = readTarget(parser, true, indexing);
  const { kind, name } = target.entity;
  if (selectionOf(target.entity)) problem.items.push({ ...target, place });
  else if (kind !== 'variable')
    lexer.fail(`a problem lists variables, objectives and constraints, not ${name}`, place.offset);
}

/** A problem without subscripts becomes the current one. */
export function declareProblem(parser: Parser): Command | undefined {
  const { lexer, script } = parser;
  script.readsAhead();
  const problem = declare(parser, 'problem', NamedProblem);
  problem.isComputed = true;
  if (lexer.accept('environ')) lexer.takeName();
  if (lexer.accept(':')) {
    do {
      const { scope } = parser;
      const indexing = optionalIndexing(parser);
      const isList = lexer.accept('(');
      do readItem(parser, problem, indexing);
      while (isList && lexer.accept(','));
      if (isList) lexer.expect(')');
      parser.closeScope(scope);
    } while (lexer.accept(','));
  }
  lexer.expect(';');
  return problem.indexing ? undefined : () => script.problems.switchTo(problem, []);
}

function switching(parser: Parser, target: Target | undefined): Command {
  const { lexer, model, script } = parser;
  parser.effects.restates = true;
  script.readsAhead();
  if (!target) return () => script.problems.switchTo(undefined, []);
  const problem = target.entity;
  if (!(problem instanceof NamedProblem)) return lexer.fail(`${problem.name} is not a problem`, target.offset);
  return (locals) => forEachTarget(model, target, locals, (tuple = []) => script.problems.switchTo(problem, tuple));
}

const readChoice = (parser: Parser) =>
  !parser.model.entities.has('Initial') && parser.lexer.accept('Initial') ? undefined : readTarget(parser, false);

export function problemCommand(parser: Parser): Command {
  const { lexer, script } = parser;
  const command = lexer.is(';')
    ? () => script.printer?.write(`problem ${script.problems.currentName};\n`)
    : switching(parser, readChoice(parser));
  parser.endCommand();
  return command;
}

/** `solve`, which may name a problem or an objective to choose first. Its messages may be sent to a file. */
export function solveCommand(parser: Parser): Command {
  const { lexer, script } = parser;
  script.readsAhead(true);
  let choose: Command | undefined;
  if (lexer.kind === 'name') {
    const target = readChoice(parser);
    choose = target?.entity instanceof Objective ? chooseObjective(parser, target) : switching(parser, target);
  }
  if (lexer.is('>') || lexer.is('>>')) lexer.skipStatement();
  else parser.endCommand();
  return (locals) => {
    choose?.(locals);
    return script.solves.solve();
  };
}
