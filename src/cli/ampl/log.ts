// The log in the layout of Ipopt's, which clients parse. Pyomo takes each line that begins with a digit for an iteration.
import { closeSync, openSync, writeSync } from 'node:fs';
import type { Problem } from '../../problem/problem.js';
import type { IterationReport } from '../../solve/iteration-report.js';
import type { Result } from '../../solve/result.js';
import { attempt, prepareToWrite } from '../files.js';
import { print, printable } from '../terminal.js';
import { absoluteErrors } from './absolute-errors.js';
import type { Request } from './assignments.js';
import type { AmplSettings } from './keywords.js';

/** The print level from which each part shows. */
export const LEVEL = { verdict: 1, figures: 3, iterations: 5 };
const HEADING = 'iter    objective    inf_pr   inf_du lg(mu)  ||d||  lg(rg) alpha_du alpha_pr  ls';
const HEADING_EVERY = 10;

type Figures = Pick<IterationReport, 'iteration' | 'objective' | 'violation' | 'stationarity'> &
  Partial<IterationReport>;

export class Log {
  private readonly file?: number;
  private rows = 0;
  private last?: Figures;

  constructor(private readonly settings: AmplSettings) {
    const { outputFile, appends } = settings;
    if (!outputFile) return;
    prepareToWrite(outputFile);
    this.file = attempt(outputFile, 'written', () => openSync(outputFile, appends ? 'a' : 'w'));
  }

  get showsIterations(): boolean {
    const { printLevel, filePrintLevel } = this.settings;
    return Math.max(printLevel, this.file === undefined ? 0 : filePrintLevel) >= LEVEL.iterations;
  }

  begin(solver: string, { given }: Request): void {
    const { optionFile, printsOptions, linearSolver = 'auto' } = this.settings;
    // Pyomo learns from these words that the linear solver which it named is there.
    const running = given.get('linear_solver')?.isUsed === false ? 'which has its own' : 'running with';
    this.write(LEVEL.iterations, [`This is ${solver}, ${running} linear solver ${linearSolver}.`]);
    if (optionFile) this.write(LEVEL.figures, [`Option file: ${optionFile}`]);
    if (!printsOptions) return;
    const listed = [...given].map(([name, { value, isUsed }]) => `  ${name} = ${value}${isUsed ? '' : ' (no effect)'}`);
    this.write(LEVEL.verdict, ['Options given:', ...listed]);
  }

  sizes({ jacobianPattern, lower, constraintLower, constraintUpper }: Problem): void {
    const equalities = constraintLower.reduce((count, bound, i) => count + Number(bound === constraintUpper[i]), 0);
    const counts = {
      'Number of nonzeros in the constraint Jacobian': jacobianPattern.column.length,
      'Total number of variables': lower.length,
      'Total number of equality constraints': equalities,
      'Total number of inequality constraints': constraintLower.length - equalities,
    };
    const lines = Object.entries(counts).map(([what, count]) => `${what.padEnd(53, '.')}:${String(count).padStart(9)}`);
    this.write(LEVEL.figures, ['', ...lines, '']);
  }

  iteration(report: Figures): void {
    const { iteration, phase, events = [], parameters, x, stepLength } = report;
    const before = this.last?.x;
    this.last = report;
    const lines = events.map((event) => `Note: ${event}`);
    if (iteration % this.settings.printFrequency === 0) {
      const moved = x && before && x.reduce((most, value, j) => Math.max(most, Math.abs(value - before[j])), 0);
      const cells = [
        `${String(iteration).padStart(4)}${phase === 'feasibility' ? 'r' : ' '}`,
        exponential(report.objective, 7).padStart(14),
        ` ${exponential(report.violation, 2)} ${exponential(report.stationarity, 2)}`,
        ` ${logarithm(parameters?.barrier)} ${exponential(moved ?? 0, 2)} ${logarithm(parameters?.shift)}`,
        // The methods report neither a step of the multipliers nor a count of trial points.
        `        - ${exponential(stepLength ?? 0, 2)}   -`,
      ];
      if (this.rows++ % HEADING_EVERY === 0) lines.push(HEADING);
      lines.push(cells.join(''));
    }
    this.write(LEVEL.iterations, lines);
  }

  /** The first column has the relative errors of the final check, and the second those in the model's own units. */
  figures(problem: Problem, result: Result, seconds: number): void {
    const { iterations, objective, violation, stationarity, complementarity, evaluations } = result;
    // A solve that ends before its first iterate has reported none, and clients look for the last row.
    if (this.last?.iteration !== iterations)
      this.iteration({ iteration: iterations, objective, violation, stationarity });
    const absolute = absoluteErrors(problem, result);
    const pairs = {
      Objective: [objective, objective],
      'Dual infeasibility': [stationarity, absolute.stationarity],
      'Constraint violation': [violation, absolute.violation],
      'Variable bound violation': [absolute.bounds, absolute.bounds],
      Complementarity: [complementarity, absolute.complementarity],
      'Overall NLP error': [Math.max(stationarity, violation, complementarity), Math.max(...Object.values(absolute))],
    };
    const totals = {
      'Number of objective function evaluations': evaluations.objective,
      'Number of objective gradient evaluations': evaluations.gradient,
      'Number of constraint evaluations': evaluations.constraints,
      'Number of constraint Jacobian evaluations': evaluations.jacobian,
      'Number of Lagrangian Hessian evaluations': evaluations.hessian,
      'Total seconds in IPOPT': seconds.toFixed(3),
    };
    const cells = (pair: number[]) => pair.map((value) => exponential(value, 16).padStart(25)).join(' ');
    this.write(LEVEL.figures, [
      '',
      `Number of Iterations....: ${iterations}`,
      '',
      `${'(scaled)'.padStart(43)}${'(unscaled)'.padStart(27)}`,
      ...Object.entries(pairs).map(([what, pair]) => `${what.padEnd(24, '.')}:${cells(pair)}`),
      '',
      ...Object.entries(totals).map(([what, total]) => `${what.padEnd(52)} = ${total}`),
      '',
    ]);
  }

  end(verdict: readonly string[], exit: string): void {
    this.write(LEVEL.verdict, [...verdict, `EXIT: ${exit}`]);
    if (this.file !== undefined) closeSync(this.file);
  }

  private write(level: number, lines: readonly string[]): void {
    if (lines.length === 0) return;
    const { file, settings } = this;
    const text = lines.map((line) => line.replaceAll('\n', ' ')).join('\n');
    if (settings.printLevel >= level) print(text);
    if (file !== undefined && settings.filePrintLevel >= level)
      attempt(settings.outputFile, 'written', () => writeSync(file, `${printable(text)}\n`));
  }
}

/** As C prints it: two digits in the exponent, and `inf` and `nan`. */
function exponential(value: number, digits: number): string {
  if (!Number.isFinite(value)) return Number.isNaN(value) ? 'nan' : value > 0 ? 'inf' : '-inf';
  return value.toExponential(digits).replace(/(?<=e.)\d$/, '0$&');
}

function logarithm(value = 0): string {
  return value > 0 ? Math.log10(value).toFixed(1).padStart(5) : '   - ';
}
