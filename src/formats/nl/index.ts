// AMPL's .nl format: D. M. Gay, "Writing .nl Files" (2005).
import { compileProblem } from '../../model/compile/compile.js';
import { checkBytes, grouped, LIMITS } from '../limits.js';
import { narrowBytes } from '../text.js';
import { withSource } from '../origin.js';
import { BinaryScanner } from './binary-scanner.js';
import { readHeader, type Header } from './header.js';
import { Segments } from './segments.js';
import { TextScanner } from './text-scanner.js';
import type { NlProblem } from './types.js';

export type { NlOptions, NlProblem, Suffix } from './types.js';

export interface ReadNlOptions {
  /** The lines of the .row file: the constraints' names, then the objectives'. */
  readonly rowNames?: readonly string[];
  /** The lines of the .col file. */
  readonly columnNames?: readonly string[];
  /** Told now and then what share of the bytes has been read. */
  readonly onProgress?: (fraction: number) => void;
}

/** The suffixes by which AMPL and Pyomo declare special ordered sets. */
const ORDERED_SET_SUFFIXES = ['sos', 'sosno'];
const NO_BOUNDS = { lower: new Float64Array(0), upper: new Float64Array(0) };

/** Reads and compiles an .nl file, text or binary. Throws an `InputError` that names the line, or the byte. */
export function readNl(bytes: Uint8Array, { rowNames, columnNames, onProgress }: ReadNlOptions = {}): NlProblem {
  checkBytes(bytes.length, LIMITS.fileBytes);
  const text = new TextScanner(narrowBytes(bytes), 0, onProgress);
  const header = readHeader(text);
  if (!header.binary) text.skipEmptyLines();
  const segments = new Segments(header.binary ? new BinaryScanner(text, header.littleEndian) : text, header);
  onProgress?.(1);

  const warnings = warningsFor(header, segments);
  if (text.endsWithinNumber)
    warnings.push('The last line has no line end. If the file was cut off, its last number is wrong.');
  const fitting = (names: readonly string[] | undefined, least: number, extra: number, file: string, what: string) => {
    // Pyomo leaves the files empty when it writes no names.
    if (!names?.length) return undefined;
    if (names.length >= least && names.length <= least + extra) return names;
    warnings.push(`The ${file} file is ignored: it has ${grouped(names.length)} names for ${grouped(least)} ${what}.`);
    return undefined;
  };
  const rows = fitting(rowNames, header.constraints, header.objectives, '.row', 'constraints');
  const columns = fitting(columnNames, header.variables, header.definedVariables, '.col', 'variables');

  const { lower: constraintLower, upper: constraintUpper } = segments.constraintBounds ?? NO_BOUNDS;
  const statement = {
    objective: segments.objectiveNode(),
    constraints: segments.constraintNodes(),
    ...(segments.variableBounds ?? NO_BOUNDS),
    start: segments.start ?? new Float64Array(header.variables),
    constraintLower,
    constraintUpper,
    startMultipliers: segments.startMultipliers,
    maximize: segments.maximize,
    pairs: Int32Array.from(segments.pairs),
    variableName: lookUpIn(columns),
    constraintName: lookUpIn(rows),
    objectiveName: rows?.[header.constraints],
    warnings,
  };
  const problem = withSource(compileProblem(segments.graph, statement), { graph: segments.graph, statement });
  return { ...problem, nlOptions: header.options, suffixes: segments.suffixes };
}

/** Outside `readNl`, so that the problem's closures do not keep the file's bytes alive. */
function lookUpIn(names: readonly string[] | undefined): ((index: number) => string) | undefined {
  return names && ((index) => names[index]);
}

function warningsFor({ integerVariables, objectives }: Header, segments: Segments): string[] {
  const warnings: string[] = [];
  if (integerVariables > 0) {
    const subject =
      integerVariables === 1 ? '1 integer variable is' : `${grouped(integerVariables)} integer variables are`;
    warnings.push(`${subject} relaxed: the solution may give fractional values.`);
  }
  if (objectives > 1) warnings.push(`The file has ${grouped(objectives)} objectives. The first is used.`);
  if (segments.suffixes.some(({ name }) => ORDERED_SET_SUFFIXES.includes(name))) {
    warnings.push('Special ordered sets are relaxed: the solution may not respect them.');
  }
  const miscounted = segments.miscountedVariable();
  if (miscounted >= 0) {
    warnings.push(
      `The "k" and "J" segments disagree on variable ${miscounted}, so the file may be altered. "J" is used.`,
    );
  }
  return warnings;
}
