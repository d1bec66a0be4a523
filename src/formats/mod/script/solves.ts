import type { Problem } from '../../../problem/problem.js';
import { grouped, LIMITS } from '../../limits.js';
import { SOLVE_RESULT, solveResultOf, type Verdict } from '../../solve-result.js';
import { checkData, chosenObjective, instantiate } from '../instantiate.js';
import { asText } from '../report/printf.js';
import { Constraint, Variable } from '../run/kinds.js';
import type { Outcome } from '../run/model.js';
import { numericOption } from '../run/options.js';
import type { TupleSet } from '../run/sets.js';
import { showMember, toNumber, type Atom } from '../run/values.js';
import { Fault, NeedsSolve } from '../source.js';
import { QUIT, type Running } from './flow.js';
import type { Script } from './script.js';
import { tidy } from './tidy.js';

/** What a script needs of a result. */
export interface Solution extends Verdict {
  readonly message: string;
  readonly objective: number;
  readonly x: Float64Array;
  readonly constraintValues: Float64Array;
  readonly checks: Verdict['checks'] & { readonly tolerance: number };
  readonly multipliers: Float64Array;
  readonly boundMultipliers: Float64Array;
  readonly seconds: number;
}

const isOptimum = (status?: Solution['status']) => status === 'optimal' || status === 'acceptable';

function hasCrossedBounds({ lower, upper, constraintLower, constraintUpper }: Problem): boolean {
  return lower.some((bound, j) => bound > upper[j]) || constraintLower.some((bound, i) => bound > constraintUpper[i]);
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
  private hasResult = false;
  /** The solves so far that found no optimum. */
  private failures = 0;
  private last?: Solution['status'];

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
    const problem = this.problem();
    this.count++;
    if (hasCrossedBounds(problem)) return this.refuse();
    const solution = yield problem;
    this.hasResult = true;
    this.take(problem, solution);
    model.countAnew();
    script.files.countAnew();
    if (solution.status !== 'aborted' && solution.status !== 'time-limit') return undefined;
    model.changes.clear();
    return QUIT;
  }

  finalProblem(): Problem | undefined {
    const { model, warnings } = this.script;
    const hasVariables = model.unknowns.length > 0;
    if (!hasVariables && !this.hasResult) throw new Fault('the model declares no variables');
    const isSolved = this.hasResult && !(hasVariables && model.hasNewProblem);
    const failures = this.failures - Number(isSolved && !isOptimum(this.last));
    if (failures > 0) warnings.add(`${failures} of the script's earlier solves found no optimum`);
    if (isSolved) return undefined;
    if (model.outcome === 'passed over') {
      if (!model.hasNewProblem)
        for (const entity of [...model.all(Variable), ...model.all(Constraint)]) entity.coverWith(undefined);
      else {
        warnings.add(
          '"solve" is skipped, so the commands after it apply too: the problem is the one at the end of the text',
        );
      }
    }
    return this.problem();
  }

  private problem(): Problem {
    const { model, problems, printer } = this.script;
    problems.update();
    const startsAnew = !printer || this.last === 'unbounded' || numericOption(model, 'reset_initial_guesses') !== 0;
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

  private take(problem: Problem, solution: Solution): void {
    const { status, message, seconds } = solution;
    const { model } = this.script;
    const { machine } = model;
    const { x, multipliers, boundMultipliers } = tidy(model, problem, solution);
    // Index sets may depend on the values that are about to change, so all are found first.
    const covers = model.unknowns.map((variable) => {
      const members = variable.domain(machine);
      const own = (all: Float64Array) => lookUp(members, all.subarray(variable.firstIndex));
      variable.reducedCost = own(boundMultipliers);
      return [variable as Variable | Constraint, own(x)] as const;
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
    model.secondsSolving += seconds;
    this.note(status, { number: solveResultOf(solution), seconds, message: `${headline(solution)}\n${message}` });
    for (const [entity, cover] of covers) entity.coverWith(cover);
    model.changes.clear();
  }

  /** A sweep over a parameter may cross two bounds, and goes on. The problem stays unsolved, so at the end it is an error. */
  private refuse(): void {
    const message = 'Thalweg: infeasible; a lower bound is above its upper bound';
    this.note('infeasible', { number: SOLVE_RESULT.infeasible, seconds: 0, message });
    this.script.model.noteChange();
  }

  private note(status: Solution['status'], outcome: Outcome): void {
    const { model, problems, printer } = this.script;
    const chosen = chosenObjective(model);
    if (chosen) model.outcomes.set(showMember(chosen.objective.name, chosen.subscripts), outcome);
    model.outcomes.set(problems.currentName, (model.outcome = outcome));
    model.outdate();
    this.last = status;
    this.failures += Number(!isOptimum(status));
    if (numericOption(model, 'solver_msg') !== 0 && !model.machine.isMathProg)
      printer?.writeLines(outcome.message.split('\n', 1));
  }
}
