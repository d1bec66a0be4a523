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
  private readonly intermediates: (NlRow & { name?: Text })[] = [];

  constructor(
    private readonly split: Split,
    fixedValues: NodeValues,
  ) {
    this.constants = split.constants.resolve(fixedValues);
    this.coefficients = split.linear.coefficients.resolve(fixedValues);
    this.data = split.terms.map(({ data }) => data.resolve(fixedValues));
    split.terms.forEach(({ rows, count }, b) => {
      for (let t = 0; t < count; t++) (this.termsOf[rows[rows.length === 1 ? 0 : t]] ??= []).push(b, t);
    });
    for (let row = 0; row < split.intermediates; row++) this.intermediates.push(this.row(row));
  }

  /** A linear intermediate that enters linearly is multiplied out, so that a linear function stays one. */
  row(row: number): NlRow {
    const { variables, terms } = this.split;
    const { rowStart, column } = this.split.linear;
    let constant = this.constants[row];
    const linear = new Map<number, number>();
    const nonlinear: Text[] = [];
    const curved = new Set<number>();
    const add = (j: number, coefficient: number) => linear.set(j, (linear.get(j) ?? 0) + coefficient);
    const dependOn = (input: number) => {
      if (input < variables) return void curved.add(input);
      const own = this.intermediates[input - variables];
      for (const j of [...own.linear.keys(), ...own.curved]) curved.add(j);
    };

    for (let k = rowStart[row]; k < rowStart[row + 1]; k++) {
      const [input, coefficient] = [column[k], this.coefficients[k]];
      const own = input < variables ? undefined : this.intermediates[input - variables];
      if (!own) add(input, coefficient);
      else if (own.nonlinear.length > 0) {
        nonlinear.push(times(coefficient, this.input(input)));
        dependOn(input);
      } else {
        constant += coefficient * own.constant;
        for (const [j, inner] of own.linear) add(j, coefficient * inner);
      }
    }
    const pairs = this.termsOf[row] ?? [];
    for (let k = 0; k < pairs.length; k += 2) {
      const [b, t] = [pairs[k], pairs[k + 1]];
      const { inputs, shape } = terms[b];
      nonlinear.push(termText(terms[b], this.data[b], t, this));
      inputs.subarray(t * shape.inputs, (t + 1) * shape.inputs).forEach(dependOn);
    }
    return { constant, linear, nonlinear, curved };
  }

  /** An intermediate is defined when it is first used. */
  input(index: number): Text {
    const { variables } = this.split;
    if (index < variables) return variable(index);
    const own = this.intermediates[index - variables];
    return (own.name ??= this.define(wholeOf(own), own.linear));
  }

  define(expression: Text, linear: NlRow['linear'] = new Map()): Text {
    const index = this.split.variables + this.definitions.length;
    this.definitions.push(`V${index} ${linear.size} 0\n${pairsText([...linear])}${lines(expression)}`);
    return variable(index);
  }
}

/** The nonlinear part with the constant. */
export function wholeOf({ constant, nonlinear }: NlRow): Text {
  return sumOf(constant === 0 ? nonlinear : [...nonlinear, constant]);
}

/** Lines of an index and a number, by ascending index. */
export function pairsText(pairs: [number, number][]): string {
  return pairs
    .sort(([i], [j]) => i - j)
    .map(([index, value]) => `${index} ${value}\n`)
    .join('');
}
