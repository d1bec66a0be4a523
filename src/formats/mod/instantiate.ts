import { compileProblem } from '../../model/compile/compile.js';
import type { Node } from '../../model/graph/graph.js';
import type { Problem } from '../../problem/problem.js';
import { withSource } from '../origin.js';
import { MemberNames } from './member-names.js';
import { PairRows, type Bounds } from './pair-rows.js';
import { isTrue, toNode } from './run/arithmetic.js';
import { Entity } from './run/entity.js';
import { Constraint, Objective } from './run/kinds.js';
import type { Check, Model } from './run/model.js';
import { expandRow } from './run/rows.js';
import { showMember, showTuple, type Atom } from './run/values.js';
import { at, failAt, Fault } from './source.js';
import { expandVariables, holdUnused } from './variables.js';

/** Expands a model, with its data and commands applied, into a problem. */
export function instantiate(model: Model, startsAnew: boolean, onProgress: (fraction: number) => void): Problem {
  checkData(model);
  const { names: variableNames, ...variables } = expandVariables(model, startsAnew);
  // Expressions that were made before the variables had their indices are of no use.
  model.outdate();
  model.renewGraph();
  const objective = expandObjective(model);
  const { names: constraintNames, ...constraints } = expandConstraints(model, variables, onProgress);
  const { graph } = model.machine;
  holdUnused(variables, [graph.operands.view(), constraints.constraints, constraints.pairs, [objective.objective]]);
  const statement = {
    ...variables,
    ...objective,
    ...constraints,
    variableName: (index: number) => variableNames.nameOf(index),
    constraintName: (index: number) => constraintNames.nameOf(index),
    warnings: [...model.machine.warnings],
  };
  return withSource(compileProblem(graph, statement), { graph, statement });
}

/** Data that nothing uses are checked too: a subscript outside the index set is most likely mistyped. */
export function checkData(model: Model): void {
  const { machine } = model;
  for (const entity of model.all(Entity)) {
    machine.work += entity.given.size;
    for (const given of entity.given.values()) {
      const isMember = entity.domain(machine).has(given.subscripts);
      if (!isMember && given.isData) failAt(given, entity.outside(given.subscripts));
      if (isMember && entity.restrictions && !entity.isCovered) model.valueOf(entity, given.subscripts);
    }
  }
  for (const check of model.checks) runCheck(model, check);
}

export function runCheck(model: Model, { place, indexing, condition }: Check): void {
  const locals: Atom[] = [];
  at(place, () =>
    model.forEachMember(indexing, locals, (tuple) => {
      if (isTrue(model.machine.run(condition, { locals, symbolic: false }))) return;
      throw new Fault(`this check fails${tuple.length > 0 ? ` for ${showTuple(tuple)}` : ''}`);
    }),
  );
}

/** The objective that was chosen, else the first that is not dropped, with a warning if there are others. */
export function chosenObjective(model: Model): Model['chosen'] {
  const { machine, chosen } = model;
  const objectives = model.all(Objective).filter(({ dropped }) => !dropped.isFull);
  model.countMembers(objectives);
  if (chosen?.objective.dropped.has(chosen.subscripts) === false) return chosen;
  const candidates: NonNullable<Model['chosen']>[] = [];
  for (const objective of objectives) {
    objective.domain(machine).forEach((tuple) => {
      if (candidates.length < 2 && !objective.dropped.has(tuple))
        candidates.push({ objective, subscripts: [...tuple] });
    });
  }
  if (candidates.length > 1) {
    const name = showMember(candidates[0].objective.name, candidates[0].subscripts);
    machine.warnings.add(`of several objectives the first, ${name}, is used: the command "objective" chooses another`);
  }
  return candidates[0];
}

function expandObjective(model: Model): { objective: Node; maximize?: boolean; objectiveName?: string } {
  const { machine } = model;
  const chosen = chosenObjective(model);
  if (!chosen) return { objective: machine.graph.constant(0) };
  const { objective, subscripts } = chosen;
  return {
    objective: toNode(machine, model.valueOf(objective, subscripts, true)),
    maximize: objective.maximize,
    objectiveName: showMember(objective.name, subscripts),
  };
}

function expandConstraints(model: Model, variables: Bounds, onProgress: (fraction: number) => void) {
  const declared = model.all(Constraint).filter(({ dropped }) => !dropped.isFull);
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
      if (constraint.hasValue) multipliers[i] = model.statedValue(constraint, tuple);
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
