import type { Graph, Node } from '../../../model/graph/graph.js';
import { Op } from '../../../model/graph/operations.js';
import { Fault, NeedsSolve } from '../source.js';
import { boundsOf } from './bounds.js';
import type { Entity, EntityKind } from './entity.js';
import type { Constraint, Objective, Part, Variable } from './kinds.js';
import type { Model, Outcome } from './model.js';
import { bodyValue, expandRow, sidesOf } from './rows.js';
import { keyOf, showMember, toAtom, toNumber, type Atom } from './values.js';

// The suffixes of Fourer, Gay and Kernighan, AMPL (2003), tables. Nothing is presolved here, so the bounds
// before and after AMPL's presolve (.lb0, .lb1, .lb2) are the same.

type Suffix<T extends Entity = Entity> = (model: Model, entity: T, tuple: readonly Atom[]) => Atom;
type Suffixes<T extends Entity> = Record<string, Suffix<T>>;

const valueOf = (model: Model, entity: Entity, tuple: readonly Atom[]) => toNumber(model.valueOf(entity, tuple));

/** The number that is added to the variable part of an expression. AMPL moves it from a row's body to its bounds. */
function constantPart(graph: Graph, root: Node): number {
  const weights = new Map([[root, 1]]);
  const add = (node: Node, weight: number) => node >= 0 && weights.set(node, (weights.get(node) ?? 0) + weight);
  const reached = new Set([root]);
  const linearOperands = (node: Node): [Node, number][] => {
    const op = node < 0 ? undefined : graph.op[node];
    if (op === Op.Sum || op === Op.Add) return Array.from(graph.operandsOf(node), (operand) => [operand, 1]);
    if (op !== Op.Subtract && op !== Op.Negate && op !== Op.Multiply && op !== Op.Divide) return [];
    const [a, b] = graph.operandsOf(node);
    if (op === Op.Negate) return [[a, -1]];
    if (op === Op.Subtract) return [a, b].map((operand, k) => [operand, 1 - 2 * k]);
    if (graph.isConstant(b)) return [[a, graph.valueOf(b) ** (op === Op.Divide ? -1 : 1)]];
    return op === Op.Multiply && graph.isConstant(a) ? [[b, graph.valueOf(a)]] : [];
  };
  for (const node of reached) for (const [operand] of linearOperands(node)) if (operand >= 0) reached.add(operand);
  let constant = 0;
  // A node comes after its operands, so in this order its weight is complete before it is passed on.
  for (const node of Int32Array.from(reached).sort().reverse()) {
    const weight = weights.get(node) ?? 0;
    if (graph.isConstant(node)) constant += weight * graph.valueOf(node);
    else for (const [operand, factor] of linearOperands(node)) add(operand, weight * factor);
  }
  return constant;
}

/** Taking a row apart takes about as long as listing this many members. */
const MEMBERS_A_ROW = 10;

/** A constraint's bounds, and a function for its body, with every constant moved to the bounds. */
function rowOf(model: Model, constraint: Constraint, tuple: readonly Atom[], part: Part = constraint) {
  model.renewGraph();
  model.machine.spend(MEMBERS_A_ROW);
  const sides = sidesOf(model, constraint, tuple, part);
  const [node, lower, upper] = expandRow(model, constraint, tuple, part, sides);
  const constant = constantPart(model.machine.graph, node);
  const body = () => bodyValue(model, constraint.context(tuple), part, sides) - constant;
  return { lower: lower - constant, upper: upper - constant, body };
}

/** The suffixes of anything that has a value between bounds, and a price. */
function bounded<T extends Entity>(
  read: (model: Model, entity: T, tuple: readonly Atom[]) => { lower: number; upper: number; body: () => number },
  price: (model: Model, entity: T, tuple: readonly Atom[]) => number,
  priceName: string,
): Suffixes<T> {
  const of =
    (part: (row: ReturnType<typeof read>) => number): Suffix<T> =>
    (...member) =>
      part(read(...member));
  const [lb, ub] = [of(({ lower }) => lower), of(({ upper }) => upper)];
  /** The price belongs to the nearer bound. */
  const priceAt =
    (isLower: boolean): Suffix<T> =>
    (...member) => {
      const { lower, upper, body } = read(...member);
      const value = body();
      return value - lower <= upper - value === isLower ? price(...member) : 0;
    };
  return {
    ...{ lb, lb0: lb, lb1: lb, lb2: lb, lbs: lb, ub, ub0: ub, ub1: ub, ub2: ub, ubs: ub },
    lslack: of(({ lower, body }) => body() - lower),
    uslack: of(({ upper, body }) => upper - body()),
    slack: of(({ lower, upper, body }) => ((value) => Math.min(value - lower, upper - value))(body())),
    dual: price,
    [priceName]: price,
    [`l${priceName}`]: priceAt(true),
    [`u${priceName}`]: priceAt(false),
  };
}

/** No basis comes back from a solve, so the solver's status is always the one that says so. */
function statuses<T extends Entity>(left: (entity: T, tuple: readonly Atom[]) => string | false): Suffixes<T> {
  return {
    astatus: (_, entity, tuple) => left(entity, tuple) || 'in',
    sstatus: () => 'none',
    status: (model, entity, tuple) => (model.machine.isMathProg ? 0 : left(entity, tuple) || 'none'),
  };
}

const RESULTS = ['solved', 'solved?', 'infeasible', 'unbounded', 'limit', 'failure'];
const NO_OUTCOME: Outcome = { number: -1, message: '', seconds: 0 };

/** The parts of an outcome, by the names that follow "solve_" and the dot of an objective or a problem. */
export const OUTCOME_PARTS: Record<string, (outcome: Outcome) => Atom> = {
  result: ({ number }) => RESULTS[Math.floor(number / 100)] ?? '?',
  result_num: ({ number }) => number,
  message: ({ message }) => message,
  exitcode: ({ number }) => Math.min(number, 0),
};

/** The last outcome, or the last for the objective or the problem of this name. */
export function outcomeOf(model: Model, name?: string): Outcome {
  if (model.outcome === 'passed over') throw new NeedsSolve('this result');
  return (name === undefined ? model.outcome : model.outcomes.get(name)) ?? NO_OUTCOME;
}

const OF_OUTCOME: Suffixes<Entity> = Object.fromEntries(
  Object.entries(OUTCOME_PARTS).map(([suffix, part]): [string, Suffix] => [
    suffix,
    (model, { name }, tuple) => part(outcomeOf(model, showMember(name, tuple))),
  ]),
);

const stated: Suffix = (model, entity, tuple) => model.statedValue(entity, tuple);

const OF_VARIABLE: Suffixes<Variable> = {
  ...bounded<Variable>(
    (model, variable, tuple) => {
      const [lower, upper] = boundsOf(model, variable, tuple);
      return { lower, upper, body: () => valueOf(model, variable, tuple) };
    },
    (_, variable, tuple) => variable.reducedCost?.(tuple) ?? 0,
    'rc',
  ),
  ...statuses<Variable>((variable, tuple) => (variable.isComputed ? 'sub' : variable.fixed.has(tuple) && 'fix')),
  val: valueOf,
  init: valueOf,
  init0: stated,
};

const body: Suffix<Constraint> = (...member) => rowOf(...member).body();
const isDropped = (row: Constraint | Objective, tuple: readonly Atom[]) => row.dropped.has(tuple) && 'drop';

/** .Lbody, .Rslack and the like: those of the part before `complements`, or of the one after it. */
function ofPart(letter: 'L' | 'R'): Suffixes<Constraint> {
  const read = (model: Model, constraint: Constraint, tuple: readonly Atom[]) => {
    if (!constraint.complement) throw new Fault(`${constraint.name} has no "complements"`);
    return rowOf(model, constraint, tuple, letter === 'L' ? constraint : constraint.complement);
  };
  const { lb, ub, slack, lslack, uslack } = bounded<Constraint>(read, valueOf, 'dual');
  const own: Suffixes<Constraint> = { lb, ub, slack, lslack, uslack, body: (...member) => read(...member).body() };
  return Object.fromEntries(Object.entries(own).map(([suffix, value]) => [letter + suffix, value]));
}

const SUFFIXES: Partial<Record<EntityKind, Suffixes<never>>> = {
  variable: OF_VARIABLE,
  constraint: {
    ...bounded<Constraint>(rowOf, valueOf, 'dual'),
    ...statuses<Constraint>(isDropped),
    ...ofPart('L'),
    ...ofPart('R'),
    body,
    val: body,
    dinit: valueOf,
    dinit0: stated,
  },
  objective: {
    ...OF_OUTCOME,
    ...statuses<Objective>(isDropped),
    val: valueOf,
    sense: (_, { maximize }: Objective) => (maximize ? 'maximize' : 'minimize'),
  },
  problem: OF_OUTCOME,
};

/** The shadow prices of the bounds under Ipopt's names, as its users declare them. */
const BOUND_PRICES = new Map([
  ['ipopt_zL_out', OF_VARIABLE.lrc],
  ['ipopt_zU_out', OF_VARIABLE.urc],
]);

export const isSettable = (model: Model, suffix: string) => model.suffixes.has(suffix) || suffix === 'relax';

/** How to find a suffix of the members of this kind, if they have it. */
export function suffixOf(model: Model, kind: EntityKind, suffix: string): Suffix | undefined {
  const table = SUFFIXES[kind];
  if (!table) return undefined;
  if (Object.hasOwn(table, suffix)) return table[suffix] as Suffix;
  if (kind === 'variable' && BOUND_PRICES.has(suffix)) return BOUND_PRICES.get(suffix) as Suffix;
  if (!isSettable(model, suffix)) return undefined;
  return (_, entity, tuple) => {
    const value = entity.suffixValues?.get(suffix)?.get(keyOf(tuple));
    if (value === undefined && model.suffixes.get(suffix) && model.outcome)
      throw new Fault(`the solver gives no values for the suffix .${suffix}`);
    return value ?? 0;
  };
}

/** What a member's name alone stands for. */
export const plainValue: Suffix = (model, entity, tuple) =>
  model.machine.isMathProg && entity.kind === 'constraint'
    ? body(model, entity as Constraint, tuple)
    : toAtom(model.valueOf(entity, tuple));
