import { compileProblem } from '../../model/compile/compile.js';
import type { Node } from '../../model/graph/graph.js';
import { Op } from '../../model/graph/operations.js';
import type { Problem } from '../../problem/problem.js';
import { binary, isTrue, toNode } from './run/arithmetic.js';
import { Constraint, Objective, type Model } from './run/model.js';
import { MemberNames } from './member-names.js';
import { PairRows, type Bounds } from './pair-rows.js';
import { showMember, showTuple, Term, toNumber, type Atom } from './run/values.js';
import { at, failAt, Fault } from './source.js';
import { expandVariables, holdUnused } from './variables.js';

/** Expands a model, with its data and commands applied, into a problem. */
export function instantiate(model: Model, onProgress: (fraction: number) => void): Problem {
  checkData(model);
  const { names: variableNames, ...variables } = expandVariables(model);
  const objective = expandObjective(model);
  const { names: constraintNames, ...constraints } = expandConstraints(model, variables, onProgress);
  const { graph } = model.machine;
  holdUnused(variables, [graph.operands.view(), constraints.constraints, constraints.pairs, [objective.objective]]);
  return compileProblem(graph, {
    ...variables,
    ...objective,
    ...constraints,
    variableName: (index) => variableNames.nameOf(index),
    constraintName: (index) => constraintNames.nameOf(index),
    warnings: [...model.machine.warnings],
  });
}

/** Data that nothing uses are checked too: a subscript outside the index set is most likely mistyped. */
function checkData(model: Model): void {
  const { machine } = model;
  for (const entity of model.entities.values()) {
    for (const given of entity.given.values()) {
      const isMember = entity.domain(machine).has(given.subscripts);
      if (!isMember && given.isData) failAt(given, entity.outside(given.subscripts));
      if (isMember && entity.restrictions) model.valueOf(entity, given.subscripts);
    }
  }
  for (const { place, indexing, condition } of model.checks) {
    const locals: Atom[] = [];
    at(place, () =>
      model.forEachMember(indexing, locals, (tuple) => {
        if (isTrue(machine.run(condition, { locals, symbolic: false }))) return;
        throw new Fault(`this check fails${tuple.length > 0 ? ` for ${showTuple(tuple)}` : ''}`);
      }),
    );
  }
}

/** The objective that was chosen, else the first that is not dropped. */
function expandObjective(model: Model): { objective: Node; maximize?: boolean; objectiveName?: string } {
  const { machine } = model;
  const objectives = model.all(Objective);
  model.countMembers(objectives);
  const candidates: NonNullable<Model['chosen']>[] = [];
  for (const objective of objectives) {
    objective.domain(machine).forEach((tuple) => {
      if (candidates.length < 2 && !objective.dropped.has(tuple))
        candidates.push({ objective, subscripts: [...tuple] });
    });
  }
  const chosen = model.chosen?.objective.dropped.has(model.chosen.subscripts) === false ? model.chosen : undefined;
  if (candidates.length === 0) return { objective: machine.graph.constant(0) };
  const { objective, subscripts } = chosen ?? candidates[0];
  const objectiveName = showMember(objective.name, subscripts);
  if (!chosen && candidates.length > 1) {
    machine.warnings.add(
      `of several objectives the first, ${objectiveName}, is used: the command "objective" chooses another`,
    );
  }
  return {
    objective: toNode(machine, model.valueOf(objective, subscripts, true)),
    maximize: objective.maximize,
    objectiveName,
  };
}

/** A row's body and bounds. A side without variables becomes a bound, so that the multiplier is its shadow price. */
function expandRow(
  { machine }: Model,
  constraint: Constraint,
  tuple: readonly Atom[],
  { sides: codes, relation }: Pick<Constraint, 'sides' | 'relation'> = constraint,
): [Node, number, number] {
  const context = constraint.context(tuple, true);
  const sides = codes.map((side) => machine.run(side, context));
  if (sides.length === 1) return [toNode(machine, sides[0]), -Infinity, Infinity];
  if (sides.length === 3) {
    if (sides[0] instanceof Term || sides[2] instanceof Term) {
      throw new Fault(`only the middle of the three sides of ${showMember(constraint.name, tuple)} may hold variables`);
    }
    if (relation === '>=') sides.reverse();
    return [toNode(machine, sides[1]), toNumber(sides[0]), toNumber(sides[2])];
  }
  const [left, right] = sides;
  const isMirrored = right instanceof Term && !(left instanceof Term);
  const [body, side] = isMirrored
    ? [right, left]
    : right instanceof Term
      ? [binary(machine, Op.Subtract, left, right), 0]
      : sides;
  const bound = toNumber(side);
  if (relation === '=') return [toNode(machine, body), bound, bound];
  return (relation === '<=') !== isMirrored
    ? [toNode(machine, body), -Infinity, bound]
    : [toNode(machine, body), bound, Infinity];
}

function expandConstraints(model: Model, variables: Bounds, onProgress: (fraction: number) => void) {
  const declared = model.all(Constraint);
  const most = model.countMembers(declared);
  const rows = new Int32Array(most);
  const pairs = new PairRows(variables);
  const [lower, upper, multipliers] = [0, 1, 2].map(() => new Float64Array(most));
  const names = new MemberNames();
  for (const constraint of declared) {
    const members = constraint.domain(model.machine);
    const expand = (tuple: readonly Atom[], position: number) => {
      if (constraint.dropped.has(tuple)) return;
      const i = names.add(constraint.name, members, position);
      const row = expandRow(model, constraint, tuple);
      const other = constraint.complement && expandRow(model, constraint, tuple, constraint.complement);
      [rows[i], lower[i], upper[i]] = other
        ? pairs.add(i, row, other, constraint.sides.length === constraint.complement!.sides.length)
        : row;
      if (constraint.hasValue) multipliers[i] = toNumber(model.valueOf(constraint, tuple));
      onProgress(i / most);
    };
    at(constraint.place, () => members.forEach(expand));
  }
  return pairs.appendedTo({
    constraints: rows.subarray(0, names.count),
    constraintLower: lower.slice(0, names.count),
    constraintUpper: upper.slice(0, names.count),
    startMultipliers: declared.some(({ hasValue }) => hasValue) ? multipliers.slice(0, names.count) : undefined,
    names,
  });
}
