import { InputError } from '../errors.js';
import { originIn, type Origin } from '../model/api/state.js';
import { compileFunctions } from '../model/compile/compile.js';
import type { Lifted } from '../model/nonsmooth/lifted.js';
import type { ParametricModel } from '../model/tangents/parametric.js';
import type { Formulas } from '../problem/nonsmooth.js';
import type { Problem } from '../problem/problem.js';
import type { Pairs } from '../solve/nonsmooth/pairs.js';
import type { Result } from '../solve/result.js';

/** How near to a kink, or to zero, relative to the sizes of the variables, counts as on it. */
const ON = 1e-6;

/** The smooth problem that has the user's solution for every small change. The user's variables and rows come first in it. */
export interface Subject {
  readonly problem: Problem;
  readonly x: Float64Array;
  readonly multipliers: Float64Array;
  /** The user's own problem. */
  readonly stated: Problem;
  readonly origin?: Origin;
  /** Its dependence on parameters, if it has any. The user's come first. */
  readonly model?: ParametricModel;
  /** For a limit that complementarity keeps on a bound: 1 if that is its lower one, and -1 for its upper. */
  readonly tied?: Int8Array;
  readonly formulas?: Formulas;
  readonly pairs?: Pairs;
}

export async function subjectOf(given: Problem, result: Result): Promise<Subject> {
  const origin = originIn(given);
  const stated = typeof given.objective === 'function' ? given : await compiledHere(origin);
  let subject: Subject = { problem: stated, stated, origin, x: result.x, multipliers: result.multipliers };
  let model = origin && modelOf(origin);

  const formulas = await stated.formulas?.(stated);
  if (formulas?.products.length) {
    const name = result.constraintName(formulas.products[0].row);
    throw refusal(`constraint '${name}' states complementarity as a product. State it as a complementary pair`);
  }
  const lifting = (await formulas?.lifting(result.x)) as Lifted | undefined;
  if (lifting) {
    const { allPrices } = await import('../solve/nonsmooth/prices.js');
    const [{ problem }, x] = [lifting, lifting.tight(result.x)];
    subject = { ...subject, problem, x, multipliers: allPrices(problem, x, result.multipliers) };
    const added = x.length - result.x.length;
    model &&= lifting.parametric(model.bounds.map((bound) => ({ ...bound, index: bound.index + added })));
  }
  return { ...(subject.problem.pairs?.length ? await onItsBranch(subject) : subject), model, formulas };
}

/** Refuses a point of the subject's problem at which several branches meet. */
export function checkBranch({ stated, formulas, pairs }: Subject, x: Float64Array): void {
  const [kink] = formulas?.kinks(x.slice(0, stated.lower.length)) ?? [];
  if (kink?.distance <= ON) throw refusal(`${kink.describe()} sits on its kink, and not in a convex position`);
  const closed = pairs?.gapsAt(x).findIndex(([a, b]) => Math.max(a, b) <= ON) ?? -1;
  if (closed >= 0) throw refusal(`both ${pairs!.describe(closed)}, which are complementary, are on their bounds`);
}

function refusal(cause: string): InputError {
  return new InputError(`There are no sensitivities at this solution: ${cause}.`);
}

/** A result from a worker has a model's numbers, but not its functions. */
async function compiledHere(origin: Origin | undefined): Promise<Problem> {
  if (!origin) {
    throw new InputError(
      "Sensitivities need the problem's functions, and those of this file stay in its worker. " +
        "Read it with 'thalweg' too, and solve that with this result as the warm start.",
    );
  }
  const { state, revision, data, objective } = origin;
  if (state.revision === revision) return state.snapshot(data);
  const constraints = state.bodies.view().subarray(0, data.constraintLower.length);
  return (await compileFunctions(state.graph, data.lower.length, { objective, constraints })).problem(data);
}

function modelOf({ state, data, objective, following }: Origin): ParametricModel {
  const off = new Set(data.ignoredRows);
  const bounds = (['lower', 'upper'] as const).flatMap((side) =>
    [...following[side]]
      .filter(([row]) => !off.has(row))
      .map(([row, formula]) => ({ side, index: data.lower.length + row, formula, factor: 1 })),
  );
  const bodies = state.bodies.view().slice(0, data.constraintLower.length);
  return { graph: state.graph, objective, bodies, bounds, parameters: data.parameters };
}

/** Where one member of each pair is positive, the other stays at zero. */
async function onItsBranch(subject: Subject): Promise<Subject> {
  const { Pairs } = await import('../solve/nonsmooth/pairs.js');
  const { problem: open, x } = subject;
  const pairs = new Pairs(open, []);
  const gaps = pairs.gapsAt(x);
  const problem = pairs.branch(Int8Array.from(gaps, ([a, b]) => (a <= b ? 0 : 1)))!;
  const [lower, upper] = [
    [...open.lower, ...open.constraintLower],
    [...open.upper, ...open.constraintUpper],
  ];
  const [heldLower, heldUpper] = [
    [...problem.lower, ...problem.constraintLower],
    [...problem.upper, ...problem.constraintUpper],
  ];
  const tied = Int8Array.from(lower, (_, k) =>
    lower[k] === upper[k] ? 0 : heldUpper[k] === lower[k] ? 1 : heldLower[k] === upper[k] ? -1 : 0,
  );
  return { ...subject, problem, tied, pairs };
}
