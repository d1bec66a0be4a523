import { grouped, LIMITS } from '../../limits.js';
import { builtIn } from '../run/built-ins.js';
import type { Entity } from '../run/entity.js';
import { Code, type Step } from '../run/machine.js';
import type { Model } from '../run/model.js';
import type { Script } from '../script/script.js';
import { Source, type OpenFile } from '../source.js';
import { Lexer } from './lexer.js';

/** What an expression gives. A tuple takes `size` places on the stack; a set's members have `size` components. */
export interface Type {
  readonly is: 'value' | 'condition' | 'tuple' | 'set';
  readonly size: number;
}

export const VALUE: Type = { is: 'value', size: 1 };
export const CONDITION: Type = { is: 'condition', size: 1 };
/** The size of the members of `{}`, which fits every other. */
export const ANY_SIZE = -1;
export const setOf = (size: number): Type => ({ is: 'set', size });

/** A rule of the grammar. It yields the rule of a subexpression to have it parsed, and so never recurses. */
export type Rule<T = Type> = Generator<Rule, T, Type>;

export interface Dummy {
  readonly slot: number;
  /** The steps that compute the set that it runs over, if that has single members. */
  readonly set?: { readonly code: Code; readonly from: number; readonly to: number };
  readonly name?: string;
  uses: number;
}

/** What a statement may do when it runs. */
export interface Effects {
  /** How many of its commands are more than reports. */
  actions: number;
  /** What it gives values to. */
  readonly assigned: Set<Entity>;
  /** Whether it changes anything else. */
  restates: boolean;
  /** Whether it may declare or delete names, so that nothing after it can be read before it has run. */
  declares: boolean;
}

export const DO_NOTHING: Step = () => undefined;

/** The state of reading one text: its tokens, the dummy indices in scope, and the code being written. */
export class Parser {
  readonly lexer: Lexer;
  readonly model: Model;
  code: Code;
  /** What is being read, if it must not mention variables. */
  constantPart?: string;
  /** Of the present statement: what it declares, what it mentions and what it does. */
  declaring?: Entity;
  redeclares = false;
  readonly mentions = new Set<Entity>();
  effects!: Effects;
  private readonly dummies: Dummy[] = [];
  private readonly named = new Map<string, Dummy>();

  constructor(
    file: OpenFile,
    readonly script: Script,
  ) {
    const source = new Source(file);
    this.model = script.model;
    this.lexer = new Lexer(source, (name, namedBy) => script.files.open(name, namedBy));
    this.code = new Code(source);
  }

  startStatement(): void {
    this.closeScope(0);
    this.constantPart = this.declaring = undefined;
    this.redeclares = false;
    this.mentions.clear();
    this.effects = { actions: 0, assigned: new Set(), restates: false, declares: false };
  }

  /** The last command of a block may do without its semicolon. */
  endCommand(): void {
    if (!this.lexer.is('}') && !this.lexer.is('else')) this.lexer.expect(';');
  }

  /** Runs a rule, which adds its steps to `code`. */
  compile<T>(rule: Rule<T>, code: Code): T {
    this.code = code;
    const rules: Rule<unknown>[] = [rule];
    let result: unknown;
    while (rules.length > 0) {
      const { done, value } = rules[rules.length - 1].next(result as Type);
      if (done) {
        rules.pop();
        result = value;
      } else if (rules.push(value) > LIMITS.nesting) {
        this.lexer.fail(`this expression is nested deeper than the limit of ${grouped(LIMITS.nesting)}`);
      }
    }
    return result as T;
  }

  codeOf(rule: Rule<unknown>): Code {
    const code = new Code(this.lexer.source);
    this.compile(rule, code);
    return code;
  }

  /** Adds a step, and returns its index for `patch`. */
  emit(step: Step, offset = this.lexer.offset): number {
    this.code.offsets.push(offset);
    return this.code.steps.push(step) - 1;
  }

  patch(index: number, step: Step): void {
    this.code.steps[index] = step;
  }

  /** How far the step at `index` has to jump to reach the next step that is emitted. */
  distanceFrom(index: number): number {
    return this.code.steps.length - index - 1;
  }

  /** A mark for `closeScope`. */
  get scope(): number {
    return this.dummies.length;
  }

  declareDummy(name?: string, set?: Dummy['set']): Dummy {
    const dummy = { slot: this.dummies.length, name, set, uses: 0 };
    this.dummies.push(dummy);
    if (name) this.named.set(name, dummy);
    return dummy;
  }

  closeScope(mark: number): void {
    for (const { name } of this.dummies.splice(mark)) if (name) this.named.delete(name);
  }

  dummy(name: string): Dummy | undefined {
    return this.named.get(name);
  }

  /** What is declared or predefined under this name. */
  findEntity(name: string): Entity | undefined {
    const entity = this.model.entities.get(name) ?? builtIn(this.model, name, this.lexer.place);
    if (entity) this.mentions.add(entity);
    return entity;
  }

  takeEntity(): Entity {
    const { offset } = this.lexer;
    const name = this.lexer.takeName();
    return this.findEntity(name) ?? this.lexer.fail(`${name} is not declared`, offset);
  }

  refuse(what: string, offset = this.lexer.offset): never {
    return this.lexer.fail(`${what} is not supported`, offset);
  }

  requireValue(type: Type, offset: number): void {
    if (type.is === 'set' || type.is === 'tuple')
      this.lexer.fail(`a single value is needed here, not a ${type.is}`, offset);
  }

  requireSet(type: Type, offset: number): void {
    if (type.is !== 'set') this.lexer.fail(`a set is needed here, not a ${type.is}`, offset);
  }

  /** The number of components that two tuples or sets must share. */
  commonSize(a: number, b: number, offset: number): number {
    if (a !== b && a !== ANY_SIZE && b !== ANY_SIZE) {
      this.lexer.fail(`members of dimension ${a} do not fit members of dimension ${b}`, offset);
    }
    return Math.max(a, b);
  }
}
