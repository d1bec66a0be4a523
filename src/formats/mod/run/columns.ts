import { Op } from '../../../model/graph/operations.js';
import { at, Fault, type Place } from '../source.js';
import { binary } from './arithmetic.js';
import type { Indexing } from './entity.js';
import type { Row, Variable } from './kinds.js';
import { Sum } from './loops.js';
import { codeOfStep, type Code, type Context, type Step } from './machine.js';
import type { Model } from './model.js';
import { toNumber, type Atom } from './values.js';

/** A phrase of a variable's declaration that gives it a coefficient in members of a row. */
export interface Column {
  readonly place: Place;
  readonly variable: Variable;
  readonly indexing?: Indexing;
  /** Leaves the row's subscripts on the stack, and then the coefficient. */
  readonly code: Code;
}

interface Entry {
  readonly variable: Variable;
  readonly subscripts: readonly Atom[];
  readonly coefficient: number;
}

/** The entries of each member of a row, by its position. */
function entriesOf(model: Model, row: Row): Entry[][] {
  const { machine } = model;
  const rows = row.domain(machine);
  const entries: Entry[][] = [];
  for (const column of model.columns.get(row) ?? []) {
    const { variable, place, indexing, code } = column;
    if (variable.state !== 'declared' || !variable.columns?.has(column)) continue;
    const add = (subscripts: Atom[]) => {
      const context = variable.context(subscripts);
      model.forEachMember(indexing, context.locals, () => {
        const coefficient = toNumber(machine.run(code, context));
        const member = machine.popTuple(row.arity);
        const position = rows.indexOf(member, 0);
        if (position < 0) throw new Fault(row.outside(member));
        (entries[position] ??= []).push({ variable, subscripts, coefficient });
      });
    };
    variable.noteReader(row.context([]));
    at(place, () => variable.domain(machine).forEach((tuple) => add([...tuple])));
  }
  return entries;
}

/** `to_come`: the sum of the terms that the variables declare for the member of `row` that is being computed. */
export function termsToCome(model: Model, row: Row): Step {
  let known: { version: number; entries: Entry[][] } | undefined;
  return (machine) => {
    if (known?.version !== model.version) known = { version: model.version, entries: entriesOf(model, row) };
    const context: Context = machine.frame.context;
    const position = row.domain(machine).indexOf(context.subscripts ?? [], 0);
    const sum = new Sum();
    for (const { variable, subscripts, coefficient } of known.entries[position] ?? []) {
      machine.stack.push(...subscripts);
      const value = machine.run(codeOfStep(variable.place, variable.fetch), context);
      machine.push(binary(machine, Op.Multiply, coefficient, value));
      sum.add(machine);
    }
    machine.push(sum.result(machine));
  };
}
