import { quoted } from '../../quote.js';
import { someNames } from '../text.js';
import type { Names } from '../names.js';
import { relaxBounds } from '../quadratic-program.js';
import type { Lines } from './lines.js';

const WITH_VALUE = ['UP', 'LO', 'FX', 'LI', 'UI', 'SC', 'SI'];
const WITHOUT_VALUE = ['FR', 'MI', 'PL', 'BV'];

/** The bounds of the columns, and which of them are not continuous. */
export class Bounds {
  private readonly lower = new Map<number, number>();
  private readonly upper = new Map<number, number>();
  readonly semicontinuous = new Set<number>();
  readonly integer = new Set<number>();

  constructor(
    private readonly columns: Names,
    private readonly lines: Lines,
  ) {}

  /** A line is a type, the name of a set (which may be missing), a column and, for some types, a value. */
  readLine(fields: string[], isSetRead: (name: string) => boolean): void {
    const { columns, lines } = this;
    const type = fields[0].toUpperCase();
    const hasValue = WITH_VALUE.includes(type);
    if (!hasValue && !WITHOUT_VALUE.includes(type)) {
      lines.fail(`${quoted(fields[0])} is not a type of bound (${[...WITH_VALUE, ...WITHOUT_VALUE].join(', ')})`);
    }
    if (fields.length < (hasValue ? 3 : 2) || fields.length > 4) {
      lines.fail(`a bound of type ${type} has the name of its set, a column${hasValue ? ' and a value' : ''}`);
    }
    const known = (k: number) => columns.find(fields[k]) !== undefined;
    const hasSet =
      fields.length === 4 || (fields.length === 3 && (hasValue ? !known(1) && known(2) : known(2) || !known(1)));
    if (hasValue && hasSet && fields.length === 3) lines.fail(`the bound of type ${type} has no value`);
    const at = hasSet ? 2 : 1;
    const column = columns.index(fields[at]);
    const value = at + 1 < fields.length ? lines.bound(fields[at + 1]) : NaN;
    if (isSetRead(hasSet ? fields[1] : '')) this.apply(type, column, value);
  }

  private apply(type: string, column: number, value: number): void {
    if (type === 'LO' || type === 'LI' || type === 'FX') this.lower.set(column, value);
    if (type === 'UP' || type === 'UI' || type === 'FX') this.upper.set(column, value);
    if (type === 'FR' || type === 'MI') this.lower.set(column, -Infinity);
    if (type === 'FR' || type === 'PL') this.upper.set(column, Infinity);
    if (type === 'BV') {
      this.lower.set(column, 0);
      this.upper.set(column, 1);
    }
    if (type === 'SC' || type === 'SI') {
      this.upper.set(column, value === 0 ? Infinity : value);
      this.semicontinuous.add(column);
    }
    if (type === 'BV' || type === 'LI' || type === 'UI' || type === 'SI') this.integer.add(column);
  }

  finish(warnings: string[]): { lower: Float64Array; upper: Float64Array } {
    const { list } = this.columns;
    const lower = new Float64Array(list.length);
    const upper = new Float64Array(list.length).fill(Infinity);
    for (const [j, value] of this.lower) lower[j] = value;
    for (const [j, value] of this.upper) upper[j] = value;
    const negative = [...this.upper.keys()].filter((j) => upper[j] < 0 && !this.lower.has(j));
    for (const j of negative) lower[j] = -Infinity;
    const binary = [...this.integer].filter((j) => !this.lower.has(j) && !this.upper.has(j));
    for (const j of binary) upper[j] = 1;

    const warn = (text: string, columns: number[]) => {
      if (columns.length > 0) warnings.push(`${text}: ${someNames(columns.map((j) => list[j]))}`);
    };
    warn('a negative upper bound without a lower bound makes the lower bound -Infinity, not 0', negative);
    relaxBounds({ lower, upper }, this, list, warnings);
    warn('integer variables without any bound lie between 0 and 1', binary);
    return { lower, upper };
  }
}
