import { quoted } from '../../../quote.js';
import { parseDecimal } from '../../text.js';
import type { Atom } from '../run/values.js';
import { Source, type OpenFile } from '../source.js';

export interface Cell {
  /** A field in quotes is a string, and any other a number if it reads as one. */
  readonly atom: Atom;
  readonly offset: number;
}

/** A CSV file whose first line names the fields, and shows whether commas, semicolons or tabs part them. */
export class Csv {
  readonly source: Source;
  /** Without the first line, and without empty ones. */
  readonly records: Cell[][] = [];
  private readonly names: string[];

  constructor(file: OpenFile) {
    const source = (this.source = new Source(file));
    const { text } = file;
    const [firstLine] = text.trimStart().split('\n', 1);
    const separator = [...',;\t'].find((sign) => firstLine.replace(/"[^"]*"/g, '').includes(sign)) ?? ',';
    const field = new RegExp(`(?: *"([^"]*(?:""[^"]*)*)" *|([^${separator}"\\n]*))(${separator}|\\n|$)`, 'y');
    let cells: Cell[] = [];
    for (let offset = 0; offset < text.length || cells.length > 0; offset = field.lastIndex) {
      const [, inQuotes, bare = '', end] = field.exec(text) ?? source.fail(offset, 'this field has a stray quote');
      const number = parseDecimal(bare.trim());
      cells.push({ atom: inQuotes?.replaceAll('""', '"') ?? (Number.isNaN(number) ? bare.trim() : number), offset });
      if (end === separator) continue;
      if (cells.some(({ atom }) => atom !== '')) this.records.push(cells);
      cells = [];
    }
    this.names = this.records.shift()?.map(({ atom }) => String(atom)) ?? [];
    const odd = this.records.find(({ length }) => length !== this.names.length);
    if (odd) source.fail(odd[0].offset, `this line has ${odd.length} fields, not ${this.names.length}`);
  }

  /** The cells of a field, whose name may differ in letter case. RECNO counts the records. */
  column(name: string): Cell[] {
    const { names, records } = this;
    const k = names.includes(name)
      ? names.indexOf(name)
      : names.findIndex((own) => own.toLowerCase() === name.toLowerCase());
    if (k < 0 && name !== 'RECNO') this.source.fail(0, `the first line has no field ${quoted(name)}`);
    return records.map((cells, index) => (k < 0 ? { atom: index + 1, offset: cells[0].offset } : cells[k]));
  }
}
