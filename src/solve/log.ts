import type { IterationReport } from './iteration-report.js';

const HEADING_EVERY = 30;
const COLUMNS: [title: string, width: number, cell: (report: IterationReport) => string][] = [
  ['iter', 5, ({ iteration, phase }) => `${iteration}${phase === 'feasibility' ? 'f' : ''}`],
  ['objective', 15, ({ objective }) => objective.toExponential(7)],
  ['violation', 9, ({ violation }) => violation.toExponential(1)],
  ['stationarity', 12, ({ stationarity }) => stationarity.toExponential(1)],
  ['complement.', 11, ({ complementarity }) => complementarity.toExponential(1)],
  ['step', 8, ({ iteration, stepLength }) => (iteration === 0 ? '' : stepLength.toExponential(1))],
  ['kind', 10, ({ stepKind }) => stepKind],
  ['CG', 6, ({ krylovIterations }) => String(krylovIterations || '')],
  ['seconds', 7, ({ seconds }) => seconds.toFixed(2)],
];

/** An `onIteration` that writes a table of the iterations, a line at a time. */
export function iterationLog(write: (line: string) => void = console.log): (report: IterationReport) => void {
  let lines = 0;
  return (report) => {
    for (const event of report.events) write(event);
    if (lines++ % HEADING_EVERY === 0) write(COLUMNS.map(([title, width]) => title.padStart(width)).join('  '));
    write(COLUMNS.map(([, width, cell]) => cell(report).padStart(width)).join('  '));
  };
}
