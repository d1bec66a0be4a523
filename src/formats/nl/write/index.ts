// Writes AMPL's .nl format as text: D. M. Gay, "Writing .nl Files" (2005). The format wants nonlinear variables and
// constraints first. We keep the model's order instead, and declare all as nonlinear up to the last one that is.
import { InputError } from '../../../errors.js';
import type { ProblemData } from '../../../model/compile/compile.js';
import { splitFunctions, type Roots } from '../../../model/compile/plan.js';
import type { Graph } from '../../../model/graph/graph.js';
import { NodeValues } from '../../../model/graph/values.js';
import type { NlFiles } from '../../write.js';
import { NlFunctions, pairsText, wholeOf, type NlRow } from './functions.js';
import { addedVariables, statePairs, type Listing } from './pairs.js';
import { lines, sumOf } from './text.js';

const OBJECTIVE_NAME = 'objective';
/** Keeps the place of a constraint that is skipped or switched off, and may be undefined. */
const EMPTY: NlRow = { constant: 0, linear: new Map(), nonlinear: [], curved: new Set() };

export function nlFiles(graph: Graph, roots: Roots, data: ProblemData): NlFiles {
  const { lower, upper, start, constraintLower, constraintUpper } = data;
  const split = splitFunctions(graph, lower.length + addedVariables(data), roots);
  const functions = new NlFunctions(split, new NodeValues(graph, [], data.parameters ?? []));
  const ignored = new Set(data.ignoredRows);
  const listing: Listing = {
    rows: Array.from(constraintLower, (least, i) => ({
      row: ignored.has(i) ? EMPTY : functions.row(split.intermediates + i),
      name: oneLine(data.constraintName!(i)),
      lower: least,
      upper: constraintUpper[i],
    })),
    columns: Array.from(lower, (least, j) => ({ name: oneLine(data.variableName!(j)), lower: least, upper: upper[j] })),
  };
  const objective = functions.row(split.objective.firstRow);
  statePairs(listing, data);
  const { columns } = listing;
  const rows = listing.rows.map(({ row }) => row);
  const [rowNames, columnNames] = [listing.rows, columns].map((items) => items.map(({ name }) => name));

  const [jacobian, gradient] = [rows.map(entriesOf), entriesOf(objective)];
  const bounds = listing.rows.map(({ row: { constant }, lower, upper, complements }) =>
    complements === undefined ? boundsText(lower - constant, upper - constant) : pairText(complements, columns),
  );
  const bodies = listing.rows.map(({ row, complements }) =>
    complements === undefined ? sumOf(row.nonlinear) : wholeOf(row),
  );
  const started = [...start.entries()].filter(([, value]) => value !== 0);
  const checked = (text: string, what: string) => {
    if (text.includes('NaN')) throw new InputError(`${what} cannot be written: a number in it is NaN`);
    return text;
  };
  const ofRow = (text: string, i: number) => checked(text, `constraint '${rowNames[i]}'`);
  const segments = [
    headerText({ rows, objective, jacobian, gradient, bounds, rowNames, columnNames }, functions.definitions.length),
    ...functions.definitions.map((text) => checked(text, 'an expression')),
    ...bodies.map((body, i) => ofRow(`C${i}\n${lines(body)}`, i)),
    checked(`O0 ${data.maximize ? 1 : 0}\n${lines(wholeOf(objective))}`, 'the objective'),
    listText('x', started),
    rows.length > 0 ? `r\n${bounds.map(ofRow).join('')}` : '',
    `b\n${columns.map(({ lower, upper }) => boundsText(lower, upper)).join('')}`,
    columnEndsText(jacobian, columns.length),
    ...jacobian.map((entries, i) => ofRow(listText(`J${i} `, entries), i)),
    checked(listText('G0 ', gradient), 'the objective'),
  ];
  const file = (names: string[]) => `${names.join('\n')}\n`;
  return { nl: segments.join(''), row: file([...rowNames, OBJECTIVE_NAME]), col: file(columnNames) };
}

type Entries = [number, number][];

interface Contents {
  readonly rows: readonly NlRow[];
  readonly objective: NlRow;
  readonly jacobian: readonly Entries[];
  readonly gradient: Entries;
  readonly bounds: readonly string[];
  readonly rowNames: readonly string[];
  readonly columnNames: readonly string[];
}

function headerText(contents: Contents, defined: number): string {
  const { rows, objective, jacobian, gradient, bounds, rowNames, columnNames } = contents;
  const curvedRows = rows.findLastIndex(({ nonlinear }) => nonlinear.length > 0) + 1;
  const curvedObjectives = Number(objective.nonlinear.length > 0);
  let curved = 0;
  for (const row of [...rows, objective]) for (const j of row.curved) curved = Math.max(curved, j + 1);
  const kinds = (kind: Bound, end?: number) =>
    bounds.slice(0, end).filter((text) => text.startsWith(String(kind))).length;
  const [pairs, curvedPairs] = [kinds(Bound.Complementary), kinds(Bound.Complementary, curvedRows)];
  const longest = (names: readonly string[]) =>
    names.reduce((most, name) => Math.max(most, new TextEncoder().encode(name).length), 0);
  const [inRows, inObjective] = [curvedRows > 0 ? curved : 0, curvedObjectives * curved];
  const line = (counts: number[], meaning: string) => ` ${counts.join(' ')}\t# ${meaning}\n`;
  return [
    'g3 1 1 0\t# written by Thalweg\n',
    line(
      [columnNames.length, rows.length, 1, kinds(Bound.Range), kinds(Bound.Equal)],
      'variables, constraints, objectives, ranges, equations',
    ),
    pairs > 0
      ? line(
          [curvedRows, curvedObjectives, pairs - curvedPairs, curvedPairs, 0, 0],
          'nonlinear constraints, objectives; linear, nonlinear pairs',
        )
      : line([curvedRows, curvedObjectives], 'nonlinear constraints, objectives'),
    line([0, 0], 'network constraints'),
    line([inRows, inObjective, Math.min(inRows, inObjective)], 'nonlinear variables in constraints, objectives, both'),
    line([0, 0, 0, 1], 'network variables, functions, arithmetic, flags'),
    line([0, 0, 0, 0, 0], 'discrete variables'),
    line(
      [jacobian.reduce((total, { length }) => total + length, 0), gradient.length],
      'entries of the Jacobian, the gradient',
    ),
    line([longest([...rowNames, OBJECTIVE_NAME]), longest(columnNames)], 'longest names of constraints, variables'),
    line([defined, 0, 0, 0, 0], 'defined variables'),
  ].join('');
}

/** Every variable of a row, with 0 for one that enters its nonlinear part alone. */
function entriesOf({ linear, curved }: NlRow): Entries {
  return [...linear, ...[...curved].filter((j) => !linear.has(j)).map((j): [number, number] => [j, 0])];
}

function listText(heading: string, entries: Entries): string {
  return entries.length > 0 ? `${heading}${entries.length}\n${pairsText(entries)}` : '';
}

enum Bound {
  Range,
  Upper,
  Lower,
  Free,
  Equal,
  Complementary,
}

/** With flags for the bounds that the variable has, which is counted from 1. */
function pairText(variable: number, columns: Listing['columns']): string {
  const { lower, upper } = columns[variable];
  return `${Bound.Complementary} ${Number(lower > -Infinity) + 2 * Number(upper < Infinity)} ${variable + 1}\n`;
}

function boundsText(lower: number, upper: number): string {
  if (lower === upper || (Number.isNaN(lower) && Number.isNaN(upper))) return `${Bound.Equal} ${lower}\n`;
  if (lower > -Infinity) return upper < Infinity ? `${Bound.Range} ${lower} ${upper}\n` : `${Bound.Lower} ${lower}\n`;
  return upper < Infinity ? `${Bound.Upper} ${upper}\n` : `${Bound.Free}\n`;
}

/** The Jacobian's entries up to each column but the last. */
function columnEndsText(jacobian: readonly Entries[], variables: number): string {
  const sizes = new Int32Array(variables);
  for (const entries of jacobian) for (const [j] of entries) sizes[j]++;
  let end = 0;
  return `k${variables - 1}\n${Array.from(sizes.subarray(0, -1), (size) => `${(end += size)}\n`).join('')}`;
}

const oneLine = (name: string) => name.replace(/[\r\n]/g, ' ');
