import type { Entity, Given } from '../run/entity.js';
import { Objective, Row, Variable } from '../run/kinds.js';
import type { Model } from '../run/model.js';
import { selectionOf } from '../run/problems.js';
import { isSettable } from '../run/suffixes.js';
import { forEachTarget, type Target } from '../run/targets.js';
import { keyOf, toAtom, toNumber, type Atom } from '../run/values.js';
import type { Command } from '../script/flow.js';
import type { Place } from '../source.js';
import { set, value } from './expressions.js';
import { optionalIndexing } from './indexing.js';
import type { Parser } from './parser.js';
import { readTarget } from './targets.js';

// The commands that change values or the problem. Each is read after its first word.

export function assign(model: Model, entity: Entity, given: Given): void {
  entity.assign(given);
  model.noteChange(entity);
}

/** Reads `:= value`. All the values are computed before any is assigned, as in AMPL. */
function assignment(parser: Parser, target: Target, { source, offset }: Place): Command {
  const { lexer, model } = parser;
  const { entity } = target;
  if (entity.synonym ? entity.synonym.kind === 'objective' : entity.isComputed)
    lexer.fail(`the model computes ${entity.name}, so it cannot be given a value`, target.offset);
  if (!lexer.accept('=')) lexer.expect(':=');
  parser.effects.assigned.add(entity);
  parser.effects.restates ||= entity.synonym !== undefined;
  const code = parser.codeOf(entity.kind === 'set' ? set(parser, entity.dimension) : value(parser));
  return (locals) => {
    const values: [Entity, Given][] = [];
    forEachTarget(model, target, locals, (written = []) => {
      const [member, subscripts] = entity.synonym?.resolve(written) ?? [entity, written];
      const result = model.machine.run(code, { locals, symbolic: false });
      if (member.kind !== 'set' && !member.isSymbolic) toNumber(result);
      values.push([member, { source, offset, subscripts, value: result, isData: false }]);
    });
    for (const [member, given] of values) assign(model, member, given);
  };
}

/** A declared suffix holds values for the script itself. None of them reaches the solver. */
function suffixAssignment(parser: Parser, target: Target): Command {
  const { lexer, model } = parser;
  const { entity } = target;
  const suffix = lexer.takeName('a suffix');
  if (!isSettable(model, suffix) && suffix !== 'sstatus') parser.refuse(`setting the suffix .${suffix}`, target.offset);
  lexer.expect(':=');
  const code = parser.codeOf(value(parser));
  return (locals) => {
    model.machine.warnings.add(`the suffix ${suffix} has no effect`);
    const values = (entity.suffixValues ??= new Map()).get(suffix) ?? new Map<Atom, Atom>();
    entity.suffixValues.set(suffix, values);
    forEachTarget(model, target, locals, (subscripts = []) =>
      values.set(keyOf(subscripts), toAtom(model.machine.run(code, { locals, symbolic: false }))),
    );
    entity.forget();
    model.outdate();
  };
}

function letCommand(parser: Parser, place: Place): Command {
  const target = readTarget(parser, false, optionalIndexing(parser));
  const command = parser.lexer.accept('.') ? suffixAssignment(parser, target) : assignment(parser, target, place);
  parser.endCommand();
  return command;
}

/** A list of targets with commas, for `fix`, `unfix`, `drop` and `restore`. */
function selecting(of: 'fixed' | 'dropped', selected: boolean) {
  return (parser: Parser, place: Place): Command => {
    const { lexer, model, scope } = parser;
    const commands: Command[] = [];
    parser.effects.restates = true;
    do {
      const target = readTarget(parser, true, optionalIndexing(parser));
      const { entity } = target;
      const { synonym } = entity;
      const isRow = synonym ? synonym.kind !== 'variable' : entity instanceof Row;
      if (!(synonym ? target.subscripts : selectionOf(entity)) || isRow !== (of === 'dropped')) {
        const kind = entity.kind === 'variable' && entity.isComputed ? 'defined variable' : entity.kind;
        return lexer.fail(`the ${kind} ${entity.name} cannot be ${of}`, target.offset);
      }
      commands.push((locals) => {
        forEachTarget(model, target, locals, (written) => {
          const [member, tuple] = synonym?.resolve(written ?? []) ?? [entity, written];
          selectionOf(member)?.set(selected, tuple);
        });
        model.noteChange();
      });
      if (lexer.is(':=')) commands.push(assignment(parser, target, place));
      parser.closeScope(scope);
    } while (lexer.accept(','));
    parser.endCommand();
    return (locals) => commands.forEach((command) => command(locals));
  };
}

export function chooseObjective(parser: Parser, target: Target): Command {
  const { lexer, model } = parser;
  const objective = target.entity;
  if (!(objective instanceof Objective)) return lexer.fail(`${objective.name} is not an objective`, target.offset);
  parser.effects.restates = true;
  return (locals) =>
    forEachTarget(model, target, locals, (subscripts = []) => {
      objective.dropped.set(false, subscripts);
      model.chosen = { objective, subscripts };
      model.noteChange();
    });
}

function objectiveCommand(parser: Parser): Command {
  const command = chooseObjective(parser, readTarget(parser, false, optionalIndexing(parser)));
  parser.endCommand();
  return command;
}

/** `reset data` forgets values, and `update data` lets data replace them: those of the names, or else all. */
function renewing(forgets: boolean) {
  return (parser: Parser, place: Place): Command | undefined => {
    const { lexer, model, script, effects } = parser;
    if (forgets && lexer.accept('options')) return (parser.endCommand(), () => model.options.clear());
    effects.restates = true;
    if (forgets && lexer.accept(';')) {
      effects.declares = true;
      return () => script.reset();
    }
    if (!lexer.accept('data')) parser.refuse(`"${forgets ? 'reset' : 'update'}" without "data"`, place.offset);
    const named: Entity[] = [];
    while (!lexer.accept(';')) if (!lexer.accept(',')) named.push(parser.takeEntity());
    return () => {
      model.machine.spend(named.length || model.entities.size);
      for (const entity of named.length > 0 ? named : model.entities.values()) {
        entity.isUpdatable = !forgets;
        if (!forgets) continue;
        entity.given.clear();
        entity.dataDefault = undefined;
        if (entity instanceof Variable) entity.reducedCost = undefined;
        entity.coverWith(undefined);
        model.noteChange(entity);
      }
    };
  };
}

export const CHANGES = new Map<string, (parser: Parser, place: Place) => Command | undefined>([
  ['let', letCommand],
  ['fix', selecting('fixed', true)],
  ['unfix', selecting('fixed', false)],
  ['drop', selecting('dropped', true)],
  ['restore', selecting('dropped', false)],
  ['objective', objectiveCommand],
  ['reset', renewing(true)],
  ['update', renewing(false)],
]);
