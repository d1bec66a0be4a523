import type { Element } from '../graph/arrays.js';
import type { NodeValues } from '../graph/values.js';
import { FloatList } from '../lists.js';
import { shown } from './handle.js';
import type { Layout, Values } from './layout.js';

export type Field = 'lower' | 'upper' | 'start';
export type Settings = { readonly [field in Field]?: Values };

const FIELDS = {
  lower: { what: 'the lower bound', fallback: -Infinity, infinity: -Infinity },
  upper: { what: 'the upper bound', fallback: Infinity, infinity: Infinity },
  start: { what: 'the start', fallback: 0, infinity: undefined },
};

/** The bounds, and the starts, of all the variables or all the constraints of a model. */
export class Table {
  count = 0;
  readonly layouts: Layout[] = [];
  private readonly numbers = { lower: new FloatList(), upper: new FloatList(), start: new FloatList() };
  /** The entries that follow parameters, by index. */
  private readonly formulas = {
    lower: new Map<number, Element>(),
    upper: new Map<number, Element>(),
    start: new Map<number, Element>(),
  };

  constructor(private readonly fields: readonly Field[]) {}

  /** Checks the settings of a new block, and returns the step that adds it, so that a fault changes nothing. */
  prepare(layout: Layout, settings: Settings): () => void {
    const given = this.read(layout, settings, 0, layout.length);
    checkOrder(layout, 0, given.lower, given.upper);
    return () => {
      layout.first = this.count;
      this.count += layout.length;
      this.layouts.push(layout);
      for (const field of this.fields) {
        const column = this.numbers[field];
        column.extend(layout.length);
        if (given[field]) column.items.set(given[field], layout.first);
        else column.items.fill(FIELDS[field].fallback, layout.first, this.count);
      }
    };
  }

  /** A bound set alone may cross the other for a while: that is checked when the model is solved. */
  set(layout: Layout, settings: Settings, offset = 0, count = layout.length): void {
    const given = this.read(layout, settings, offset, count);
    const first = layout.first + offset;
    checkOrder(layout, offset, given.lower, given.upper);
    for (const field of this.fields) {
      if (!given[field]) continue;
      this.numbers[field].items.set(given[field], first);
      if (this.formulas[field].size > 0) for (let k = 0; k < count; k++) this.formulas[field].delete(first + k);
    }
  }

  follow(field: Field, index: number, formula: Element): void {
    this.formulas[field].set(index, formula);
  }

  following(): Record<'lower' | 'upper', ReadonlyMap<number, Element>> {
    return { lower: new Map(this.formulas.lower), upper: new Map(this.formulas.upper) };
  }

  get(field: Field, index: number, fixedValues: () => NodeValues): number {
    const formula = this.formulas[field].get(index);
    return formula === undefined ? this.numbers[field].items[index] : fixedValues().at(formula);
  }

  /** Frozen, since a change to a copy would be lost. */
  getAll(field: Field, { first, length }: Layout, fixedValues: NodeValues): readonly number[] {
    return Object.freeze(Array.from({ length }, (_, k) => this.get(field, first + k, () => fixedValues)));
  }

  /** Copies of the columns, for these parameters. The entries that are `free` have no bounds. */
  snapshot(fixedValues: NodeValues, free?: ReadonlyMap<number, unknown>): Record<Field, Float64Array> {
    const [lower, upper, start] = (['lower', 'upper', 'start'] as const).map((field) => {
      const column = this.numbers[field].items.slice(0, this.numbers[field].length);
      for (const [index, formula] of this.formulas[field]) column[index] = fixedValues.at(formula);
      return column;
    });
    for (const index of free?.keys() ?? []) [lower[index], upper[index]] = [-Infinity, Infinity];
    const index = firstEmpty(lower, upper);
    if (index < 0) return { lower, upper, start };
    const layout = this.layoutOf(index);
    throw layout.error(boundsFault(lower[index], upper[index]), index - layout.first);
  }

  readonly nameOf = (index: number): string => {
    const layout = this.layoutOf(index);
    return layout.nameOf(index - layout.first);
  };

  private layoutOf(index: number): Layout {
    let [low, high] = [0, this.layouts.length - 1];
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if (this.layouts[middle].first <= index) low = middle;
      else high = middle - 1;
    }
    return this.layouts[low];
  }

  private read(layout: Layout, settings: Settings, offset: number, count: number): { [field in Field]?: Float64Array } {
    const known = this.fields.join(', ');
    if (typeof settings !== 'object' || settings === null || Symbol.iterator in settings) {
      throw layout.error(`expected an object with any of ${known}, not ${shown(settings)}`);
    }
    const given: { [field in Field]?: Float64Array } = {};
    for (const [key, values] of Object.entries(settings)) {
      const field = this.fields.find((name) => name === key);
      if (!field) throw layout.error(`there is no setting "${key}": the settings are ${known}`);
      if (values !== undefined)
        given[field] = layout.numbers(values, FIELDS[field].what, FIELDS[field].infinity, offset, count);
    }
    return given;
  }
}

/** The first entry whose bounds leave it no value, or -1. */
function firstEmpty(lower: Float64Array, upper: Float64Array): number {
  for (let k = 0; k < lower.length; k++)
    if (!(lower[k] <= upper[k] && lower[k] < Infinity && upper[k] > -Infinity)) return k;
  return -1;
}

function checkOrder(layout: Layout, offset: number, lower?: Float64Array, upper?: Float64Array): void {
  const crossed = lower && upper ? lower.findIndex((bound, k) => bound > upper[k]) : -1;
  if (crossed >= 0) throw layout.error(boundsFault(lower![crossed], upper![crossed]), offset + crossed);
}

function boundsFault(lower: number, upper: number): string {
  if (lower > upper) return `the lower bound ${lower} is above the upper bound ${upper}`;
  return lower < Infinity ? `the upper bound cannot be ${upper}` : `the lower bound cannot be ${lower}`;
}
