import { Op, OPERATIONS } from '../../../model/graph/operations.js';
import type { Problem } from '../../../problem/problem.js';
import { grouped, LIMITS } from '../../limits.js';
import { solveResultOf, type Verdict } from '../../solve-result.js';
import { checkData, chosenObjective, instantiate } from '../instantiate.js';
import { asText } from '../report/printf.js';
import { Constraint, Variable } from '../run/model.js';
import { numericOption } from '../run/options.js';
import type { TupleSet } from '../run/sets.js';
import { showMember, toNumber, type Atom } from '../run/values.js';
import { failAt, Fault, NeedsSolve, type Place } from '../source.js';
import { QUIT, type Running } from '../syntax/commands.js';
import type { Script } from './script.js';

/** What a script needs of a result. */
export interface Solution extends Verdict {
  readonly message: string;
  readonly objective: number;
  readonly x: Float64Array;
  readonly multipliers: Float64Array;
  readonly boundMultipliers: Float64Array;
  readonly seconds: number;
}

const HEADLINE_DIGITS = 10;
const headline = ({ status, objective }: Solution) =>
  `Thalweg: ${status}; objective ${asText(objective, HEADLINE_DIGITS)}`;

/** Finds a member's value among those of its index set as that was at the solve. */
function lookUp(members: TupleSet, values: Float64Array) {
  return (subscripts: readonly Atom[]): number | undefined => values[members.indexOf(subscripts, 0)];
}

/** What `solve` does, and what is left to solve at the end. */
export class Solves {
  private count = 0;
  /** The solves so far that found no optimum. */
  private failures = 0;
  private lastFailed = false;

  constructor(
    private readonly script: Script,
    private readonly onProgress: (fraction: number) => void,
  ) {}

  /** Yields the problem to whoever runs the script, and takes its solution back. */
  *solve(): Running {
    const { script } = this;
    const { model } = script;
    if (!script.printer) return this.passOver();
    if (model.unknowns.length === 0) return checkData(model);
    if (this.count === LIMITS.solves)
      throw new Fault(`there are more solves than the limit of ${grouped(LIMITS.solves)}`);
    const solution = yield this.problem();
    this.count++;
    this.take(solution);
    if (numericOption(model, 'solver_msg') !== 0 && !model.isMathProg) script.printer.write(`${headline(solution)}\n`);
    model.countAnew();
    script.files.countAnew();
    if (solution.status !== 'aborted' && solution.status !== 'time-limit') return undefined;
    model.changes.clear();
    return QUIT;
  }

  finalProblem(end: Place): Problem | undefined {
    const { model, warnings } = this.script;
    const hasVariables = model.unknowns.length > 0;
    if (!hasVariables && this.count === 0) failAt(end, 'the model declares no variables');
    const isSolved = this.count > 0 && !(hasVariables && model.hasNewProblem);
    const failures = this.failures - Number(isSolved && this.lastFailed);
    if (failures > 0) warnings.add(`${failures} of the script's earlier solves found no optimum`);
    if (isSolved) return undefined;
    if (model.outcome === 'passed over') {
      if (!model.hasNewProblem)
        for (const entity of [...model.all(Variable), ...model.all(Constraint)]) entity.coverWith(undefined);
      else {
        warnings.add(
          '"solve" is passed over, so the commands after it apply too: the problem is the one at the end of the text',
        );
      }
    }
    return this.problem();
  }

  private problem(): Problem {
    const { model, problems, printer } = this.script;
    problems.update();
    const startsAnew = !printer || numericOption(model, 'reset_initial_guesses') !== 0;
    const problem = instantiate(model, startsAnew, this.onProgress);
    this.script.report(1);
    return problem;
  }

  /** From here on, the values that the solve would have given are unknown. A fixed variable keeps its own. */
  private passOver(): void {
    const { model, problems } = this.script;
    if (!model.outcome) model.changes.clear();
    model.outcome = 'passed over';
    model.machine.spend(model.entities.size);
    problems.update();
    const unknown = (what: string, name: string) => (subscripts: readonly Atom[]) => {
      throw new NeedsSolve(`${what} of ${showMember(name, subscripts)}`);
    };
    for (const variable of model.unknowns) {
      const kept: Atom[][] = [];
      if (!variable.fixed.isEmpty)
        model.forEachOf(
          variable,
          (tuple) => variable.fixed.has(tuple) && !variable.isCoveredAt(tuple) && kept.push([...tuple]),
        );
      variable.coverWith(unknown('the value', variable.name), kept);
      variable.reducedCost = unknown('the reduced cost', variable.name);
    }
    for (const constraint of model.all(Constraint)) constraint.coverWith(unknown('the dual value', constraint.name));
    model.outdate();
  }

  private take(solution: Solution): void {
    const { status, message, x, multipliers, boundMultipliers, seconds } = solution;
    const { model, problems } = this.script;
    const { machine } = model;
    const values = this.rounded(x);
    // Index sets may depend on the values that are about to change, so all are found first.
    const covers = model.unknowns.map((variable) => {
      const members = variable.domain(machine);
      const own = (all: Float64Array) => lookUp(members, all.subarray(variable.firstIndex));
      variable.reducedCost = own(boundMultipliers);
      return [variable as Variable | Constraint, own(values)] as const;
    });
    let row = 0;
    for (const constraint of model.all(Constraint)) {
      if (constraint.dropped.isFull) continue;
      const members = constraint.domain(machine);
      const duals = new Float64Array(members.size);
      members.forEach((tuple, position) => {
        duals[position] = constraint.dropped.has(tuple)
          ? toNumber(model.valueOf(constraint, tuple))
          : multipliers[row++];
      });
      covers.push([constraint, lookUp(members, duals)]);
    }
    const outcome = { number: solveResultOf(solution), seconds, message: `${headline(solution)}\n${message}` };
    const chosen = chosenObjective(model);
    if (chosen) model.outcomes.set(showMember(chosen.objective.name, chosen.subscripts), outcome);
    model.outcomes.set(problems.currentName, (model.outcome = outcome));
    model.secondsSolving += seconds;
    for (const [entity, cover] of covers) entity.coverWith(cover);
    model.changes.clear();
    model.outdate();
    this.lastFailed = status !== 'optimal' && status !== 'acceptable';
    this.failures += Number(this.lastFailed);
  }

  private rounded(x: Float64Array): Float64Array {
    const [places, digits] = ['round', 'precision'].map((name) => numericOption(this.script.model, `solution_${name}`));
    if (!Number.isNaN(places)) return x.map((value) => OPERATIONS[Op.RoundTo].apply(value, places, 0));
    return digits > 0 ? x.map((value) => OPERATIONS[Op.Precision].apply(value, digits, 0)) : x;
  }
}
