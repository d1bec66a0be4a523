import { COLUMNS, listings, type Listing } from './listing.js';
import { optimaTable } from './optima-table.js';
import { counted, type Solved } from './solve-file.js';

/** A longer list is cut short, unless all of it is asked for. */
const LISTED = 20;
const DIGITS = 9;
/** A longer name pushes its own row aside, and no other. */
const WIDEST_NAME = 40;
const CELL_WIDTH = 17;

/** The end of a solve, for a reader. `whole` tells which lists are never cut short. */
export function summary(title: string, solved: Solved, whole: { variables: boolean; constraints: boolean }): string {
  const { problem, result, seconds } = solved;
  const { method, linearSolver, backend, hessian, krylov, device } = result;
  const errors = (['violation', 'stationarity', 'complementarity'] as const).map(
    (name) => `${name} ${result[name].toExponential(1)}`,
  );
  const work = [counted(result.iterations, 'iteration'), counted(result.evaluations.objective, 'evaluation')];
  if (krylov.iterations > 0) work.push(counted(krylov.iterations, 'Krylov iteration'));
  const adapter =
    device && backend !== 'cpu' ? ` (${device.adapter}${device.software ? ', a software adapter' : ''})` : '';
  const [variables, constraints] = listings(problem, result);
  return [
    ...table(variables, whole.variables),
    ...table(constraints, whole.constraints),
    ...optimaTable(result, whole.variables),
    '',
    `${title}: ${result.status}. ${result.message}`,
    `Objective  ${result.objective}`,
    `Errors     ${errors.join(', ')}`,
    `Work       ${work.join(', ')}, ${seconds.toFixed(2)} s`,
    `Method     ${method}; linear solver ${linearSolver}; Hessian ${hessian}; back end ${backend}${adapter}`,
    ...result.warnings.map((warning) => `Warning: ${warning}`),
  ].join('\n');
}

export function table({ kind, count, name, columns }: Listing, whole: boolean): string[] {
  if (count === 0) return [];
  const names = Array.from({ length: whole ? count : Math.min(count, LISTED) }, (_, index) => name(index));
  const longest = names.reduce((most, { length }) => Math.max(most, length), kind.length);
  const line = (first: string, cells: string[]) =>
    first.padEnd(Math.min(longest, WIDEST_NAME)) + cells.map((cell) => cell.padStart(CELL_WIDTH)).join('');
  const cellsOf = (index: number) => columns.map((values) => shown(values[index]));
  const rest = count > names.length ? [`... and ${count - names.length} more`] : [];
  return ['', line(kind, COLUMNS), ...names.map((text, index) => line(text, cellsOf(index))), ...rest];
}

function shown(value: number): string {
  if (Math.abs(value) === Infinity) return value > 0 ? 'inf' : '-inf';
  const rounded = Number(value.toPrecision(DIGITS));
  const isPlain = rounded === 0 || (Math.abs(rounded) >= 1e-4 && Math.abs(rounded) < 10 ** DIGITS);
  return isPlain ? String(rounded) : rounded.toExponential();
}
