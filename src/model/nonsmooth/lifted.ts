import { fillRandom } from '../../linalg/vector.js';
import { lengthened } from '../../problem/excess.js';
import { placeProbe, raisedToward } from '../../problem/magnitudes.as.js';
import { Magnitudes, powerOfTwo } from '../../problem/magnitudes.js';
import type { Lifting } from '../../problem/nonsmooth.js';
import { constraintName, variableName, type Problem } from '../../problem/problem.js';
import { movedInside } from '../../problem/start.js';
import type { CompiledFunctions, ProblemData } from '../compile/compile.js';
import type { Expressions } from '../compile/rebuild.js';
import type { Element } from '../graph/arrays.js';
import type { Graph } from '../graph/graph.js';
import { Op } from '../graph/operations.js';
import { NodeValues } from '../graph/values.js';
import type { FollowingBound, ParametricModel } from '../tangents/parametric.js';
import { gapAt, termText } from './kinks.js';
import { Fate } from './positions.js';
import { variablesFor, type Replaced } from './rewrite.js';

/** A unit may be this many times larger or smaller than the one that suits a point. */
const UNIT_RANGE = 1024;

/** The functions of a `Rewriting`, compiled. */
export interface LiftedFunctions {
  readonly functions: CompiledFunctions;
  readonly expressions: Expressions;
  readonly replaced: readonly Replaced[];
  readonly variables: number;
  readonly rows: number;
}

/**
 * The lifted functions with the numbers of one solve. The unit of each new variable is the most that its term changes
 * with one of the user's variables, so the lifted problem is the same in whatever unit a term is written.
 */
export class Lifted implements Lifting {
  readonly problem: Problem;
  private readonly units: Float64Array;
  private readonly inPlainUnits: Problem;

  constructor(
    private readonly graph: Graph,
    private readonly lifted: LiftedFunctions,
    private readonly given: Problem,
    private readonly data: Pick<ProblemData, 'ignoredRows'> & { readonly parameters: Float64Array },
    x: Float64Array,
  ) {
    const ones = new Float64Array(lifted.variables).fill(1);
    this.inPlainUnits = this.problemIn(ones);
    this.units = this.unitsAt(x);
    const problem = this.units.every((unit) => unit === 1) ? this.inPlainUnits : this.problemIn(this.units);
    this.problem = { ...problem, start: this.tight(given.start) };
  }

  get changesRows(): boolean {
    const { rowStart, column } = this.problem.jacobianPattern;
    const { rows, columns } = this.given.jacobianPattern;
    return column.subarray(0, rowStart[rows]).some((j) => j >= columns);
  }

  tight(x: Float64Array, units = this.units): Float64Array {
    const count = this.given.lower.length;
    const point = lengthened(x.subarray(0, count), count + this.lifted.variables, 0);
    const values = new NodeValues(this.graph, movedInside(this.given, x.subarray(0, count), 0), this.data.parameters);
    for (const { at, fate, variable } of this.lifted.replaced) {
      const value = (fate === Fate.Envelope ? values.at(at) : gapAt(values, at)) / units[variable];
      if (!Number.isFinite(value)) continue;
      if (fate === Fate.Envelope) point[count + variable] = value;
      else point[count + variable + (value < 0 ? 1 : 0)] = Math.abs(value);
    }
    return point;
  }

  suits(x: Float64Array): boolean {
    return this.unitsAt(x).every((unit, k) => Math.max(unit / this.units[k], this.units[k] / unit) <= UNIT_RANGE);
  }

  /** Its formulas, for sensitivities. `given` are the user's bounds that follow parameters. */
  parametric(given: readonly FollowingBound[]): ParametricModel {
    const { lifted, data, units } = this;
    const { graph, roots } = lifted.expressions;
    const fixedValues = new NodeValues(this.graph, [], data.parameters);
    const bounds = [...given];
    for (const { op, limits, variable } of lifted.replaced) {
      const way = op === Op.Max ? 1 : -1;
      const [formula] = [...limits].sort((a, b) => way * (fixedValues.at(b) - fixedValues.at(a)));
      const index = this.given.lower.length + variable;
      if (formula) bounds.push({ side: way > 0 ? 'lower' : 'upper', index, formula, factor: 1 / units[variable] });
    }
    const parameters = lengthened(data.parameters, data.parameters.length + units.length, 0);
    parameters.set(units, data.parameters.length);
    return { graph, objective: roots.objective, bodies: Int32Array.from(roots.constraints), bounds, parameters };
  }

  private unitsAt(at: Float64Array): Float64Array {
    const { given } = this;
    const count = given.lower.length;
    const x = movedInside(given, at.subarray(0, count), 0);
    const { unit } = new Magnitudes(given);
    const slopes = this.slopesAt(x, unit);
    const { linearRows } = this.inPlainUnits;
    if (slopes.some((slope) => slope < 1) && linearRows!.includes(0, given.constraintLower.length)) {
      // A small slope may only mean that the term is nearly stationary here.
      const probe = fillRandom(new Float64Array(count));
      placeProbe(probe, count, x, given.lower, given.upper, unit);
      this.slopesAt(probe, unit).forEach((slope, k) => (slopes[k] = raisedToward(slopes[k], slope)));
    }
    return slopes.map((slope) => (slope > 0 ? powerOfTwo(slope) : 1));
  }

  private slopesAt(x: Float64Array, unit: Float64Array): Float64Array {
    const { inPlainUnits, lifted } = this;
    const { rowStart, column } = inPlainUnits.jacobianPattern;
    const entries = new Float64Array(column.length);
    inPlainUnits.jacobian(this.tight(x, new Float64Array(lifted.variables).fill(1)), entries);
    const sizes = lengthened(unit, x.length + lifted.variables, 0);
    const firstRow = this.given.constraintLower.length;
    for (const { fate, variable, rows } of lifted.replaced) {
      let largest = 0;
      for (const row of rows) {
        for (let k = rowStart[firstRow + row]; k < rowStart[firstRow + row + 1]; k++) {
          const change = Math.abs(entries[k]) * sizes[column[k]];
          if (change > largest && change < Infinity) largest = change;
        }
      }
      sizes.fill(largest, x.length + variable, x.length + variable + variablesFor(fate));
    }
    return sizes.subarray(x.length);
  }

  private problemIn(units: Float64Array): Problem {
    const { given, lifted, data } = this;
    const [columns, firstRow] = [given.lower.length, given.constraintLower.length];
    const [size, rows] = [columns + lifted.variables, firstRow + lifted.rows];
    const [lower, upper] = [lengthened(given.lower, size, 0), lengthened(given.upper, size, Infinity)];
    const constraintLower = lengthened(given.constraintLower, rows, 0);
    const constraintUpper = lengthened(given.constraintUpper, rows, 0);
    const paired = new Map<number, Element>();
    const fixedValues = new NodeValues(this.graph, [], data.parameters);
    for (const term of lifted.replaced) {
      const j = columns + term.variable;
      if (term.fate === Fate.Paired) paired.set(j, term.at);
      if (term.fate !== Fate.Envelope) continue;
      const way = term.op === Op.Max ? 1 : -1;
      const limit = term.limits.reduce((most, piece) => Math.max(most, way * fixedValues.at(piece)), -Infinity);
      const bound = limit < Infinity ? (way * limit) / units[term.variable] : -way * Infinity;
      [lower[j], upper[j]] = way > 0 ? [bound, Infinity] : [-Infinity, bound];
      for (const row of term.rows) (way > 0 ? constraintUpper : constraintLower)[firstRow + row] = way * Infinity;
    }
    const parameters = lengthened(data.parameters, data.parameters.length + units.length, 0);
    parameters.set(units, data.parameters.length);
    const problem = lifted.functions.problem({
      lower,
      upper,
      start: new Float64Array(size),
      constraintLower,
      constraintUpper,
      startMultipliers: given.startMultipliers && lengthened(given.startMultipliers, rows, 0),
      maximize: given.maximize,
      parameters,
      ignoredRows: data.ignoredRows,
      pairs: Int32Array.from([...(given.pairs ?? []), ...[...paired.keys()].flatMap((j) => [~j, ~(j + 1)])]),
      variableName: (j) => {
        if (j < columns) return variableName(given, j);
        const at = paired.get(j) ?? paired.get(j - 1);
        return at ? termText(this.graph, at, given, data.parameters) : 'a term';
      },
      constraintName: (i) => (i < firstRow ? constraintName(given, i) : 'a branch of a term'),
    });
    return Object.assign(problem, {
      formulas: undefined,
      explainFailure: (x: Float64Array) => given.explainFailure?.(x.subarray(0, columns)),
    });
  }
}
