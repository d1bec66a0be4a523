import { shown } from '../api/handle.js';
import { Callee } from '../graph/callee.js';
import { callable, complaintOf, type FormulaFunction } from './callable.js';
import { spline } from './spline.js';

type List = ArrayLike<number>;

/** The natural cubic spline through these values at these increasing points, linear beyond them. The numbers are copied. */
export function interpolate(name: string, points: List, values: List): FormulaFunction;
/** The same for two arguments, with values[i][j] at (xs[i], ys[j]). */
export function interpolate(name: string, xs: List, ys: List, values: ArrayLike<List>): FormulaFunction;
export function interpolate(name: string, ...lists: unknown[]): FormulaFunction {
  const error = complaintOf('table', name);
  if (lists.length < 2 || lists.length > 3) throw error('it takes one or two lists of points, and then the values');
  const listOf = (list: unknown, place: string, length?: number): unknown[] => {
    if (!Array.isArray(list) && !ArrayBuffer.isView(list)) throw error(`${place} is ${shown(list)}, not a list`);
    const items = Array.from(list as unknown[]);
    if (length && items.length !== length) throw error(`${place} has ${items.length} entries for ${length} points`);
    return items;
  };
  const numberOf = (item: unknown, place: string): number => {
    if (!Number.isFinite(item)) throw error(`${place} is ${shown(item)}, not a finite number`);
    return item as number;
  };

  const axes = lists.slice(0, -1).map((list, a) => {
    const place = lists.length === 2 ? 'points' : a === 0 ? 'xs' : 'ys';
    const axis = Float64Array.from(listOf(list, place), (item, k) => numberOf(item, `${place}[${k}]`));
    if (axis.length < 2) throw error(`${place} needs at least two entries`);
    const k = axis.findIndex((point, i) => point <= axis[i - 1]);
    if (k > 0) throw error(`${place} must ascend, but ${place}[${k}] is ${axis[k]} after ${axis[k - 1]}`);
    return axis;
  });
  const flat = (item: unknown, place: string, a: number): number | number[] =>
    a === axes.length
      ? numberOf(item, place)
      : listOf(item, place, axes[a].length).flatMap((inner, k) => flat(inner, `${place}[${k}]`, a + 1));
  const table = { axes, values: Float64Array.from(flat(lists.at(-1), 'values', 0) as number[]) };
  return callable(new Callee(name, spline(table), table), axes.length, error);
}
