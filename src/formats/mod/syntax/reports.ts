import { AmplDisplay, MATHPROG_DIGITS, mathProgDisplay, numberText, type Shown } from '../report/display.js';
import type { Printer } from '../report/printer.js';
import { printf } from '../report/printf.js';
import type { Entity } from '../run/entity.js';
import { toText } from '../run/functions.js';
import { Code } from '../run/machine.js';
import type { Model } from '../run/model.js';
import { numericOption, optionValue } from '../run/options.js';
import { TupleSet } from '../run/sets.js';
import { plainValue } from '../run/suffixes.js';
import { forEachTarget } from '../run/targets.js';
import { toAtom, type Atom, type Value } from '../run/values.js';
import type { Command } from '../script/flow.js';
import type { Place } from '../source.js';
import { expression, value } from './expressions.js';
import { commandIndexing, endsItem, forEachLeaf, itemList, type Item } from './lists.js';
import { takeSuffix } from './names.js';
import { COMPARISONS, Level } from './operators.js';
import type { Parser, Type } from './parser.js';
import { readTarget } from './targets.js';

// The commands that print. Each is read after its first word.

/** The words that a comparison's first operand can be followed by. ">" is not among them, as it sends to a file. */
const goesOn = (word: string) =>
  word !== '>' && (COMPARISONS.has(word) || /^(and|or|not|in|within|&&|\|\|)$/.test(word));

function argument(parser: Parser): { code: Code; type: Type } {
  const { lexer } = parser;
  const { offset } = lexer;
  let code = new Code(lexer.source);
  let type = parser.compile(expression(parser, Level.Union), code);
  if (goesOn(lexer.word)) {
    lexer.rewind(offset);
    type = parser.compile(expression(parser), (code = new Code(lexer.source)));
  }
  return { code, type };
}

/** Reads a list of values, and gives the function that computes them. A set stands for its members. */
function valueList(parser: Parser): (locals: Atom[]) => Atom[] {
  const { model } = parser;
  const { machine } = model;
  const items = itemList(parser, () => argument(parser));
  return (locals) => {
    const values: Atom[] = [];
    forEachLeaf(model, items, locals, ({ code, type }) => {
      const last = machine.run(code, { locals, symbolic: false });
      if (!(last instanceof TupleSet)) return void values.push(...machine.popTuple(type.size - 1), toAtom(last));
      machine.spend(last.listedSize());
      last.forEach((tuple) => values.push(...tuple));
    });
    return values;
  };
}

const TERMINAL = /^(\/dev\/(stdout|stderr|tty)|CON|-)$/;

/** Reads the end of a report. It runs only if it is not sent to a file. */
function ending(parser: Parser, report: (locals: Atom[]) => void): Command {
  const { lexer, script } = parser;
  const file = (lexer.accept('>') || lexer.accept('>>')) && destination(parser);
  parser.endCommand();
  return (locals) => {
    if (!file || TERMINAL.test(file(locals))) report(locals);
    else script.warnings.add('output that the script sends to a file is skipped');
  };
}

/** AMPL takes a bare word for the file's name, and GNU MathProg an expression. */
function destination(parser: Parser): (locals: Atom[]) => string {
  const { lexer, model } = parser;
  const isComputed = model.entities.get(lexer.word)?.isSymbolic || parser.dummy(lexer.word) || lexer.is('(');
  if (lexer.kind !== 'string' && !isComputed)
    return (
      (name) => () =>
        name
    )(lexer.takeWord("a file's name"));
  const code = parser.codeOf(value(parser));
  return (locals) => toText(model.machine.run(code, { locals, symbolic: false }));
}

function printfCommand(parser: Parser, printer: Printer): Command {
  const { lexer, model } = parser;
  const indexing = commandIndexing(parser, true);
  if (endsItem(lexer)) lexer.expected('a format');
  const values = valueList(parser);
  return ending(parser, (locals) =>
    model.forEachMember(indexing, locals, () => {
      const [format = '', ...rest] = values(locals);
      printf(String(format), rest, printer.write, model.machine.isMathProg ? MATHPROG_DIGITS : 0);
    }),
  );
}

function printCommand(parser: Parser, printer: Printer): Command {
  const { model } = parser;
  const indexing = commandIndexing(parser, false);
  const values = valueList(parser);
  return ending(parser, (locals) => {
    const [digits, places] = ['print_precision', 'print_round'].map((name) => numericOption(model, name));
    const separator = optionValue(model, 'print_separator');
    model.forEachMember(indexing, locals, () => {
      values(locals).forEach((atom, k) =>
        printer.write((k > 0 ? separator : '') + (typeof atom === 'string' ? atom : numberText(atom, digits, places))),
      );
      printer.write('\n');
    });
  });
}

/** One argument of `display`. `own` is the number of subscripts of an entity that is named as a whole. */
interface Displayed extends Pick<Shown, 'label' | 'member'> {
  readonly own: number;
  readonly forEach: (locals: Atom[], visit: (value: Value, member?: readonly Atom[]) => void) => void;
}

/** Whether the argument is nothing but a declared name, with or without subscripts and a suffix. */
function isReference(parser: Parser): boolean {
  const { lexer } = parser;
  if (lexer.kind !== 'name' || parser.dummy(lexer.word) || !parser.findEntity(lexer.word)) return false;
  return lexer.ahead(() => {
    lexer.next();
    if (lexer.is('[')) lexer.skipGroup();
    if (lexer.accept('.')) lexer.next();
    return endsItem(lexer);
  });
}

function displayed(parser: Parser): Displayed {
  const { lexer, model } = parser;
  const { offset } = lexer;
  if (!isReference(parser)) {
    const { code, type } = argument(parser);
    if (type.is === 'tuple') parser.requireValue(type, offset);
    const forEach: Displayed['forEach'] = (locals, visit) =>
      visit(model.machine.run(code, { locals, symbolic: false }));
    return { label: lexer.textFrom(offset), own: 0, forEach };
  }
  const named = readTarget(parser, true);
  const { entity, suffix, read = plainValue } = takeSuffix(parser, named.entity, offset);
  const show = (tuple: readonly Atom[]) =>
    entity.kind === 'set' ? model.valueOf(entity, tuple) : read(model, entity, tuple);
  const isData = entity.kind === 'set' || entity.kind === 'parameter';
  return {
    label: lexer.textFrom(offset),
    member: { name: entity.name, suffix: suffix ?? (isData ? '' : 'val') },
    own: named.subscripts ? 0 : entity.arity,
    forEach: (locals, visit) =>
      forEachTarget(model, named, locals, (tuple) => {
        if (tuple || entity.arity === 0) return visit(show(tuple ?? []), tuple ?? []);
        model.forEachOf(entity, (member) => (!isData || entity.hasValueAt(member)) && visit(show(member), [...member]));
      }),
  };
}

/** Whether an ordered set has a part in these index sets. Other members are shown sorted. */
function hasOrder(entities: Iterable<Entity>): boolean {
  return [...entities].some((entity) => entity.isOrdered || [...entity.uses].some((used) => used.isOrdered));
}

/** Laying out one argument takes about as long as listing this many members. */
const MEMBERS_A_LAYOUT = 20;

function gather(model: Model, items: Item<Displayed>[], locals: Atom[], isOrdered: boolean): Shown[] {
  const all = new Map<Displayed, Shown>();
  const list = (within: Item<Displayed>[], arity: number): void =>
    within.forEach((item) => {
      if (!('leaf' in item)) return list(item.items, arity + (item.indexing?.slots.length ?? 0));
      return all.set(item.leaf, { ...item.leaf, arity: arity + item.leaf.own, isOrdered, entries: [] });
    });
  list(items, 0);
  model.machine.spend(MEMBERS_A_LAYOUT * all.size);
  forEachLeaf(model, items, locals, (leaf, around) =>
    leaf.forEach(locals, (value, member) => {
      if (value instanceof TupleSet) model.machine.spend(value.listedSize());
      const subscripts = leaf.own > 0 && member ? [...around, ...member] : around;
      all.get(leaf)?.entries.push({ subscripts, member, value: value instanceof TupleSet ? value : toAtom(value) });
    }),
  );
  return [...all.values()];
}

function displayCommand(parser: Parser, printer: Printer, { source, offset }: Place): Command {
  const { model } = parser;
  parser.mentions.clear();
  const indexing = commandIndexing(parser, false);
  const items = itemList(parser, () => displayed(parser));
  const isOrdered = hasOrder(parser.mentions);
  const layout = new AmplDisplay((name) => numericOption(model, name));
  let line: number | undefined;
  return ending(parser, (locals) => {
    if (model.machine.isMathProg)
      printer.write(`Display statement at line ${(line ??= source.lineAndColumn(offset).line)}\n`);
    model.forEachMember(indexing, locals, () => {
      const all = gather(model, items, locals, isOrdered);
      printer.writeLines(model.machine.isMathProg ? mathProgDisplay(all) : layout.lines(all));
    });
  });
}

export const REPORTS = new Map<string, (parser: Parser, printer: Printer, place: Place) => Command>([
  ['display', displayCommand],
  ['print', printCommand],
  ['printf', printfCommand],
]);
