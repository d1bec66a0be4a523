import { quoted } from '../../quote.js';
import { Names } from '../names.js';
import { Bounds } from './bounds.js';
import { Entries } from './entries.js';
import type { Lines } from './lines.js';
import { QUADRATIC_SECTIONS, QuadraticSection, type QuadraticSectionName } from './quadratic.js';

const UNSUPPORTED: Record<string, string> = {
  SOS: 'special ordered sets',
  SETS: 'special ordered sets',
  INDICATORS: 'indicator constraints',
  CSECTION: 'cones',
  GENCONS: 'general constraints',
  PWLOBJ: 'piecewise-linear objectives',
  PWLNAM: 'piecewise-linear constraints',
  PWLCON: 'piecewise-linear constraints',
  LAZYCONS: 'lazy constraints',
  USERCUTS: 'user cuts',
  DELAYEDROWS: 'delayed rows',
  MODELCUTS: 'model cuts',
};
const PLAIN_SECTIONS = ['ROWS', 'COLUMNS', 'RHS', 'RANGES', 'BOUNDS', 'QUADOBJ', 'QUADS', 'QMATRIX', 'ENDATA'];
/** The line that opens one of these may go on with a name or a value. */
const SECTIONS_WITH_ARGUMENT = ['NAME', 'OBJSENSE', 'OBJSENS', 'OBJNAME', 'QSECTION', 'QCMATRIX', 'CSECTION'];
const SECTIONS = new Set([...PLAIN_SECTIONS, ...SECTIONS_WITH_ARGUMENT, ...Object.keys(UNSUPPORTED)]);

/** Reads the sections of an MPS file, and holds what they say. */
export class Sections {
  readonly rows: Names;
  readonly columns: Names;
  readonly bounds: Bounds;
  readonly rowTypes: string[] = [];
  readonly entries = new Entries();
  readonly rightSides = new Map<number, number>();
  readonly ranges = new Map<number, number>();
  readonly quadratics = new Map<number, QuadraticSection>();
  readonly warnings: string[] = [];
  maximize = false;

  private section = '';
  private objectiveName?: { name: string; line: number };
  private quadratic?: QuadraticSection;
  private inIntegerBlock = false;
  private column = -1;
  private currentSet = '';
  /** For each section, the sets that it has named. Only the first is read. */
  private readonly sets: Record<string, Set<string>> = { RHS: new Set(), RANGES: new Set(), BOUNDS: new Set() };

  constructor(readonly lines: Lines) {
    this.rows = new Names('row', lines);
    this.columns = new Names('column', lines);
    this.bounds = new Bounds(this.columns, lines);
  }

  read(): void {
    const { lines } = this;
    while (lines.next()) {
      const header = this.header();
      if (header) this.open(header);
      else if (this.section === 'ENDATA') {
        this.warnings.push(`the text after ENDATA, from line ${lines.line} on, is not read`);
        break;
      } else if (lines.isUnfinished && this.section !== '') break;
      else this.readLine();
    }
    if (this.section !== 'ENDATA') lines.fail('the file ends without ENDATA: it is cut off');
    if (this.columns.list.length === 0) lines.fail('the file has no columns');
  }

  /** The row that OBJNAME names, else the first free row, else -1. */
  objectiveRow(): number {
    if (!this.objectiveName) return this.rowTypes.indexOf('N');
    const { name, line } = this.objectiveName;
    const row = this.rows.find(name) ?? -1;
    if (this.rowTypes[row] !== 'N')
      this.lines.fail(`OBJNAME names ${quoted(name)}, which is not a row of type N`, line);
    return row;
  }

  /** Free files need not indent their data, and RHS is also the usual name of a set, so the count of words decides. */
  private header(): string | undefined {
    const { fields, indented } = this.lines;
    if (fields.length > 1 && indented && this.section !== '') return undefined;
    const word = fields[0].toUpperCase();
    if (!SECTIONS.has(word) || (this.section === 'OBJNAME' && !this.objectiveName)) return undefined;
    if (fields.length === 1) return word;
    if (word === 'NAME') return this.rowTypes.length === 0 || this.section === 'ENDATA' ? word : undefined;
    return SECTIONS_WITH_ARGUMENT.includes(word) ? word : undefined;
  }

  private open(section: string): void {
    const { lines } = this;
    if (section in UNSUPPORTED) lines.fail(`the section ${section} (${UNSUPPORTED[section]}) is not supported`);
    if (section === 'ROWS' && this.rowTypes.length > 0) lines.fail('there is a second section ROWS');
    this.section = section === 'OBJSENS' ? 'OBJSENSE' : section;
    this.quadratic = undefined;
    const { argument } = lines;
    if (section in QUADRATIC_SECTIONS) {
      if (section === 'QCMATRIX' && !argument) lines.fail('QCMATRIX must be followed by the name of a row');
      const row = argument ? this.rows.index(argument) : this.objectiveRow();
      if (this.quadratics.has(row)) lines.fail(`${section} gives a second quadratic part to one row`);
      this.quadratic = new QuadraticSection(section as QuadraticSectionName, this.columns, lines);
      this.quadratics.set(row, this.quadratic);
    } else if (argument && section !== 'NAME') this.readSetting(argument);
  }

  private readLine(): void {
    const { lines, section } = this;
    if (section === 'OBJSENSE' || section === 'OBJNAME') return this.readSetting(lines.fields.join(' '));
    if (section === '' || section === 'NAME' || (lines.fields.length === 1 && !lines.indented)) {
      lines.fail(`${quoted(lines.fields[0])} is not a section of an MPS file`);
    }
    const fields = lines.splitFields();
    if (fields.length === 0) return;
    if (section === 'COLUMNS') this.readColumn(fields);
    else if (section === 'ROWS') this.readRow(fields);
    else if (section === 'BOUNDS') this.bounds.readLine(fields, (name) => this.isSetRead(name));
    else if (this.quadratic) this.quadratic.readLine(fields);
    else this.readRowValues(fields, section === 'RHS' ? this.rightSides : this.ranges);
  }

  private readSetting(value: string): void {
    if (this.section === 'OBJNAME') this.objectiveName = { name: value, line: this.lines.line };
    else if (/^(MAX|MIN)(IMI[ZS]E)?$/i.test(value)) this.maximize = /^MAX/i.test(value);
    else this.lines.fail(`OBJSENSE must be MIN or MAX, not ${quoted(value)}`);
  }

  private readRow(fields: string[]): void {
    const { lines, rows } = this;
    if (fields.length !== 2) lines.fail('a line of ROWS has a type and a name');
    const type = fields[0].toUpperCase();
    if (!/^[NLGE]$/.test(type)) lines.fail(`${quoted(fields[0])} is not a type of row (N, L, G, E)`);
    if (rows.find(fields[1]) !== undefined) lines.fail(`there is already a row ${quoted(fields[1])}`);
    rows.add(fields[1]);
    this.rowTypes.push(type);
  }

  private readColumn(fields: string[]): void {
    const { lines, columns, rows } = this;
    if (fields.length > 2 && /^['"]?MARKER['"]?$/i.test(fields[fields.length - 2]) && Number.isNaN(+fields[2])) {
      const marker = fields[fields.length - 1].replace(/['"]/g, '').toUpperCase();
      if (marker !== 'INTORG' && marker !== 'INTEND') lines.fail(`the marker ${quoted(marker)} is not supported`);
      this.inIntegerBlock = marker === 'INTORG';
      return;
    }
    if (lines.hasBlankName && fields.length % 2 === 0 && this.column >= 0) fields.unshift(columns.list[this.column]);
    if (fields.length !== 3 && fields.length !== 5) {
      lines.fail('a line of COLUMNS has a column, then a row and a value once or twice');
    }
    if (fields[0] !== columns.list[this.column]) this.column = columns.find(fields[0]) ?? columns.add(fields[0]);
    if (this.inIntegerBlock) this.bounds.integer.add(this.column);
    for (let k = 1; k < fields.length; k += 2) {
      this.entries.add(rows.index(fields[k]), this.column, lines.number(fields[k + 1]), lines.line);
    }
  }

  private readRowValues(fields: string[], values: Map<number, number>): void {
    const { lines, section } = this;
    if (fields.length < 2 || fields.length > 5) {
      lines.fail(`a line of ${section} has the name of its set, then a row and a value once or twice`);
    }
    const first = fields.length % 2;
    const isRead = this.isSetRead(first === 1 ? fields[0] : '');
    for (let k = first; k < fields.length; k += 2) {
      const row = this.rows.index(fields[k]);
      const value =
        this.rowTypes[row] === 'N' && section === 'RHS' ? lines.number(fields[k + 1]) : lines.bound(fields[k + 1]);
      if (!isRead) continue;
      if ((values.get(row) ?? value) !== value)
        lines.fail(`${section} gives the row ${quoted(fields[k])} a second value`);
      values.set(row, value);
    }
  }

  /** A line without the name of a set belongs to the set of the line before. */
  private isSetRead(name: string): boolean {
    const names = this.sets[this.section];
    if (name !== '' || names.size === 0) this.currentSet = name;
    const [first = name] = names;
    if (!names.has(this.currentSet) && names.add(this.currentSet).size === 2) {
      this.warnings.push(`${this.section} has several sets: only the first, ${quoted(first)}, is read`);
    }
    return this.currentSet === first;
  }
}
