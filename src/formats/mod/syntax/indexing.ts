import { isTrue } from '../run/arithmetic.js';
import type { Indexing } from '../run/entity.js';
import { advanceLoop, beginReducing, Collect, endReducing, enterLoop, reduce, type LoopPattern } from '../run/loops.js';
import { Code } from '../run/machine.js';
import { ListedSet, ProductSet, SCALAR_DOMAIN, type TupleSet } from '../run/sets.js';
import { toAtom, type Atom } from '../run/values.js';
import { condition, expression, set, value } from './expressions.js';
import { Level } from './operators.js';
import { ANY_SIZE, DO_NOTHING, setOf, type Dummy, type Parser, type Rule, type Type } from './parser.js';

/** The loops of an indexing expression, open for their body. Their dummies are in scope. */
interface Loops {
  /** Each loop with the index of its first step. The next step is the one that advances it. */
  readonly items: { readonly pattern: LoopPattern; readonly entry: number }[];
  readonly dummies: Dummy[];
  /** Whether the members are those of a plain product of sets, which need not be listed. */
  isProduct: boolean;
  isEmpty: boolean;
}

/** Reads {i in S, (j, k) in T: condition}, {1, 2, 3} or {if condition}. */
export function* openLoops(parser: Parser): Rule<Loops> {
  const { lexer } = parser;
  const loops: Loops = { items: [], dummies: [], isProduct: true, isEmpty: false };
  lexer.expect('{');
  if (lexer.is('}')) {
    parser.emit((machine) => machine.push(new ListedSet(1)));
    addLoop(parser, loops, [parser.declareDummy()], lexer.offset);
    loops.isEmpty = true;
  } else if (isGuard(parser)) {
    const { offset } = lexer;
    lexer.next();
    yield* condition(parser);
    parser.emit((machine) => machine.push(isTrue(machine.pop()) ? SCALAR_DOMAIN : new ListedSet(0)), offset);
    addLoop(parser, loops, [], offset);
  } else {
    do yield* item(parser, loops);
    while (lexer.accept(','));
    if (lexer.accept(':')) {
      const { offset } = lexer;
      yield* condition(parser);
      const distance = loops.items[loops.items.length - 1].entry - parser.code.steps.length;
      parser.emit((machine) => isTrue(machine.pop()) || machine.jump(distance), offset);
      loops.isProduct = false;
    }
  }
  lexer.expect('}');
  return loops;
}

export function closeLoops(parser: Parser, { items }: Loops): void {
  for (const { pattern, entry } of items.toReversed()) {
    const distance = entry - parser.code.steps.length;
    parser.emit((machine) => machine.jump(distance));
    parser.patch(entry + 1, advanceLoop(pattern, parser.distanceFrom(entry + 1)));
  }
}

/** An indexing expression as the set of its members. Its dummies stay in scope. */
function* members(parser: Parser): Rule<Loops> {
  const { offset } = parser.lexer;
  const start = parser.emit(DO_NOTHING);
  const loops = yield* openLoops(parser);
  const { items, dummies } = loops;
  if (loops.isProduct) {
    for (const { entry } of items) parser.patch(entry, DO_NOTHING);
    if (items.length === 1) return loops;
    parser.emit((machine) => machine.push(new ProductSet(machine.stack.splice(-items.length) as TupleSet[])), offset);
    return loops;
  }
  parser.patch(
    start,
    beginReducing(() => new Collect(dummies.length)),
  );
  parser.emit((machine) => {
    for (const { slot } of dummies) machine.push(machine.frame.context.locals[slot]);
    reduce(machine);
  }, offset);
  closeLoops(parser, loops);
  parser.emit(endReducing, offset);
  return loops;
}

export function* braces(parser: Parser): Rule {
  const { scope } = parser;
  const { dummies, isEmpty } = yield* members(parser);
  parser.closeScope(scope);
  return setOf(isEmpty ? ANY_SIZE : dummies.length);
}

/** The indexing of a declaration or a command, if one follows. The caller closes the scope of its dummies. */
export function optionalIndexing(parser: Parser): Indexing | undefined {
  if (!parser.lexer.is('{')) return undefined;
  const code = new Code(parser.lexer.source);
  return { code, slots: parser.compile(members(parser), code).dummies.map(({ slot }) => slot) };
}

function addLoop(parser: Parser, loops: Loops, components: (Dummy | undefined)[], offset: number): void {
  const isSliced = components.includes(undefined);
  loops.isProduct &&= !isSliced && loops.dummies.every(({ uses }) => uses === 0);
  const pattern = {
    slots: components.map((dummy) => dummy?.slot ?? -1),
    repeats: loops.isProduct && loops.items.length > 0,
  };
  loops.items.push({ pattern, entry: parser.emit(enterLoop(pattern), offset) });
  parser.emit(DO_NOTHING, offset);
  for (const dummy of components) if (dummy) loops.dummies.push(dummy);
}

function* item(parser: Parser, loops: Loops): Rule<void> {
  const { lexer, code } = parser;
  const { offset } = lexer;
  const names = yield* pattern(parser);
  const from = code.steps.length;
  let type = yield names ? set(parser, names.length) : expression(parser, Level.Union);
  // GNU MathProg takes {S, 1, 2} for {S, {1, 2}}.
  if (type.is !== 'set' && loops.dummies.every(({ name }) => !name)) type = yield* listedMembers(parser, type, offset);
  parser.requireSet(type, offset);
  const ownSet = names?.length === 1 ? { code, from, to: code.steps.length } : undefined;
  const components = names
    ? names.map((name) => (name === undefined ? undefined : parser.declareDummy(name, ownSet)))
    : Array.from({ length: Math.abs(type.size) }, () => parser.declareDummy());
  addLoop(parser, loops, components, offset);
}

/** What stands before `in`: the name of each new dummy, or undefined for a value, which is left on the stack. */
function* pattern(parser: Parser): Rule<(string | undefined)[] | undefined> {
  const { lexer } = parser;
  const names: (string | undefined)[] = [];
  if (lexer.kind === 'name' && lexer.peek() === 'in') {
    if (parser.dummy(lexer.text)) lexer.fail(`the dummy index ${lexer.text} is already in use`);
    names.push(lexer.takeName());
  } else if (isTuplePattern(parser)) {
    do {
      lexer.next();
      const { text, kind } = lexer;
      const isNew =
        kind === 'name' && !parser.dummy(text) && !parser.model.entities.has(text) && [',', ')'].includes(lexer.peek());
      if (isNew && names.includes(text)) lexer.fail(`the dummy index ${text} is already in use`);
      if (!isNew) yield* value(parser);
      names.push(isNew ? lexer.takeName() : undefined);
    } while (lexer.is(','));
    lexer.expect(')');
  } else return undefined;
  lexer.expect('in');
  return names;
}

function isTuplePattern({ lexer }: Parser): boolean {
  if (!lexer.is('(')) return false;
  const { offset } = lexer;
  let depth = 0;
  do {
    depth += lexer.is('(') ? 1 : lexer.is(')') ? -1 : 0;
    lexer.next();
  } while (depth > 0 && lexer.kind !== 'end' && !lexer.is('{'));
  const isPattern = depth === 0 && lexer.is('in');
  lexer.rewind(offset);
  return isPattern;
}

/** {if condition} has no `then`, unlike a set whose first member is conditional. */
function isGuard({ lexer }: Parser): boolean {
  if (!lexer.is('if')) return false;
  const { offset } = lexer;
  let depth = 1;
  let open = 0;
  do {
    depth += lexer.is('{') ? 1 : lexer.is('}') ? -1 : 0;
    open += lexer.is('if') ? 1 : lexer.is('then') ? -1 : 0;
    lexer.next();
  } while (depth > 0 && open > 0 && lexer.kind !== 'end');
  lexer.rewind(offset);
  return open > 0;
}

/** The rest of {1, 2, 3}, after its first member. */
function* listedMembers(parser: Parser, { size }: Type, offset: number): Rule {
  const { lexer } = parser;
  let count = 1;
  for (; lexer.accept(','); count++) {
    const start = lexer.offset;
    const type = yield expression(parser, Level.Union);
    if (type.is === 'set') parser.requireValue(type, start);
    parser.commonSize(size, type.size, start);
  }
  parser.emit((machine) => {
    const items: Atom[] = machine.stack.splice(-count * size).map(toAtom);
    const listed = new ListedSet(size);
    machine.spend(count);
    for (let k = 0; k < count; k++) listed.add(items, k * size);
    machine.push(listed);
  }, offset);
  return setOf(size);
}
