import type { Result } from '../solve/result.js';
import { isSameObjective } from '../starts/optima.js';

/** A longer table is cut short, unless all of it is asked for. */
const LISTED = 10;
const DIGITS = 9;

/** The optima of many starts. Those with one objective, as a symmetry gives, share a row. */
export function optimaTable({ optima = [], starts, checks }: Result, whole: boolean): string[] {
  if (!starts) return [];
  const rows: { objective: number; status: string; starts: number; points: number }[] = [];
  for (const { objective, status, count } of optima) {
    const last = rows.at(-1);
    if (last?.status === status && isSameObjective(last.objective, objective, checks.tolerance)) {
      last.starts += count;
      last.points++;
    } else rows.push({ objective, status, starts: count, points: 1 });
  }
  const line = (first: string, ...cells: unknown[]) =>
    first.padStart(17) + cells.map((cell) => String(cell).padStart(12)).join('');
  const shown = rows
    .slice(0, whole ? Infinity : LISTED)
    .map((row) => line(row.objective.toPrecision(DIGITS), row.status, row.starts, row.points));
  const endings = Object.entries(starts.statuses).map(([status, count]) => `${count} ${status}`);
  return [
    '',
    ...(rows.length > 0 ? [line('local optimum', 'status', 'starts', 'points'), ...shown] : []),
    ...(rows.length > shown.length ? [`... and ${rows.length - shown.length} more`] : []),
    `${starts.finished} of ${starts.requested} starts ended${endings.length > 0 ? `: ${endings.join(', ')}` : ''}`,
  ];
}
