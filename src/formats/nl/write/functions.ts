import type { Split } from '../../../model/compile/plan.js';
import type { NodeValues } from '../../../model/graph/values.js';
import { termText, type Names } from './terms.js';
import { lines, sumOf, times, variable, type Text } from './text.js';

/** A row as .nl has it. */
export interface NlRow {
  readonly constant: number;
  /** The coefficients of the variables that enter linearly. */
  readonly linear: ReadonlyMap<number, number>;
  readonly nonlinear: readonly Text[];
  /** The variables that the nonlinear part depends on, perhaps through defined variables. */
  readonly curved: ReadonlySet<number>;
}

/** Turns a problem's rows into the functions of an .nl file, and its intermediates into defined variables. */
export class NlFunctions implements Names {
  /** The V segments, each after those that it uses. */
  readonly definitions: string[] = [];
  private readonly constants: Float64Array;
  private readonly coefficients: Float64Array;
  private readonly data: Float64Array[];
  /** For each row, pairs of a batch and a term in it. */
  private readonly termsOf: (number[] | undefined)[] = [];
  /** For each intermediate, whether it is linear in the variables, and its defined variable if it has one. */
  private readonly isLinear: boolean[] = [];
  private readonly names: Text[] = [];

  constructor(
    private readonly split: Split,
    fixedValues: NodeValues,
  ) {
    const { variables, intermediates } = split;
    this.constants = split.constants.resolve(fixedValues);
    this.coefficients = split.linear.coefficients.resolve(fixedValues);
    this.data = split.terms.map(({ data }) => data.resolve(fixedValues));
    split.terms.forEach(({ rows, count }, b) => {
      for (let t = 0; t < count; t++) (this.termsOf[rows[rows.length === 1 ? 0 : t]] ??= []).push(b, t);
    });
    for (let row = 0; row < intermediates; row++)
      this.isLinear.push(
        !this.termsOf[row] && this.linearInputs(row).every((j) => j < variables || this.isLinear[j - variables]),
      );
  }

  /** A constraint or the objective. Linear intermediates are multiplied out, so that a linear function stays one. */
  row(row: number): NlRow {
    const { variables } = this.split;
    const isExpanded = (input: number) => input >= variables && this.isLinear[input - variables];
    const weights = new Map<number, number>();
    let constant = this.addLinear(row, 1, weights);
    for (const input of this.reached(this.linearInputs(row), isExpanded).reverse()) {
      if (!isExpanded(input)) continue;
      constant += this.addLinear(input - variables, weights.get(input)!, weights);
      weights.delete(input);
    }
    const others = [...weights.keys()].filter((input) => input >= variables);
    const read = this.reached([...others, ...this.termInputs(row)], (input) => input >= variables);
    for (const input of read)
      if (input >= variables) this.names[input - variables] ??= this.defineRow(input - variables);
    return { constant, ...this.partsOf(row, weights), curved: new Set(read.filter((input) => input < variables)) };
  }

  input(index: number): Text {
    return index < this.split.variables ? variable(index) : this.names[index - this.split.variables];
  }

  private defineRow(row: number): Text {
    const weights = new Map<number, number>();
    const constant = this.addLinear(row, 1, weights);
    const { linear, nonlinear } = this.partsOf(row, weights);
    return this.define(wholeOf({ constant, nonlinear }), linear);
  }

  /** `weights` are those of the row's linear part. Only variables may stand in that of the file. */
  private partsOf(row: number, weights: Map<number, number>): Pick<NlRow, 'linear' | 'nonlinear'> {
    const { variables, terms } = this.split;
    const nonlinear: Text[] = [];
    for (const [input, weight] of weights) {
      if (input < variables) continue;
      nonlinear.push(times(weight, this.input(input)));
      weights.delete(input);
    }
    const pairs = this.termsOf[row] ?? [];
    for (let k = 0; k < pairs.length; k += 2)
      nonlinear.push(termText(terms[pairs[k]], this.data[pairs[k]], pairs[k + 1], this));
    return { linear: weights, nonlinear };
  }

  /** Adds a multiple of a row's linear part to the weights of z, and returns that multiple of its constant. */
  private addLinear(row: number, scale: number, weights: Map<number, number>): number {
    const first = this.split.linear.rowStart[row];
    this.linearInputs(row).forEach((input, k) =>
      weights.set(input, (weights.get(input) ?? 0) + scale * this.coefficients[first + k]),
    );
    return scale * this.constants[row];
  }

  /** These entries of z and all that they depend on through the intermediates that `opens` accepts, in ascending order. */
  private reached(inputs: Iterable<number>, opens: (input: number) => boolean): number[] {
    const found = new Set(inputs);
    for (const input of found) {
      if (!opens(input)) continue;
      const row = input - this.split.variables;
      for (const next of [...this.linearInputs(row), ...this.termInputs(row)]) found.add(next);
    }
    return [...found].sort((i, j) => i - j);
  }

  private linearInputs(row: number): Int32Array {
    const { rowStart, column } = this.split.linear;
    return column.subarray(rowStart[row], rowStart[row + 1]);
  }

  private termInputs(row: number): number[] {
    const pairs = this.termsOf[row] ?? [];
    const found: number[] = [];
    for (let k = 0; k < pairs.length; k += 2) {
      const { inputs, shape } = this.split.terms[pairs[k]];
      found.push(...inputs.subarray(pairs[k + 1] * shape.inputs, (pairs[k + 1] + 1) * shape.inputs));
    }
    return found;
  }

  define(expression: Text, linear: NlRow['linear'] = new Map()): Text {
    const index = this.split.variables + this.definitions.length;
    this.definitions.push(`V${index} ${linear.size} 0\n${pairsText([...linear])}${lines(expression)}`);
    return variable(index);
  }
}

/** The nonlinear part with the constant. */
export function wholeOf({ constant, nonlinear }: Pick<NlRow, 'constant' | 'nonlinear'>): Text {
  return sumOf(constant === 0 ? nonlinear : [...nonlinear, constant]);
}

/** Lines of an index and a number, by ascending index. */
export function pairsText(pairs: [number, number][]): string {
  return pairs
    .sort(([i], [j]) => i - j)
    .map(([index, value]) => `${index} ${value}\n`)
    .join('');
}
