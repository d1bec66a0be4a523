import { InputError } from '../../../errors.js';
import { quoted } from '../../../quote.js';
import { grouped, LIMITS } from '../../limits.js';
import { Fault, type OpenFile, type TextFile } from '../source.js';

/**
 * Gives the file that another one names, or undefined if there is none. It throws an `InputError` for one that may
 * not or cannot be read.
 */
export type FindFile = (name: string, namedBy: string | undefined) => TextFile | undefined;

export interface FileSupply {
  readonly find: FindFile;
  /** What to say of a file that is not found. */
  readonly missing: string;
}

const NO_FILES: FileSupply = { find: () => undefined, missing: 'has to be given with the model' };

/** Opens the files that a script names, within the limits. */
export class NamedFiles {
  private count = 0;
  private characters = 0;

  constructor(private readonly supply = NO_FILES) {}

  open(name: string, namedBy: OpenFile): OpenFile {
    const file = this.find(name, namedBy);
    if (!file) throw new Fault(`the file ${quoted(name)} ${this.supply.missing}`);
    return file;
  }

  find(name: string, namedBy: OpenFile): OpenFile | undefined {
    let file;
    try {
      file = this.supply.find(name, namedBy.name);
    } catch (error) {
      throw error instanceof InputError ? new Fault(error.message) : error;
    }
    if (!file) this.countOne();
    return file && this.admit({ ...file, label: file.name ?? name }, namedBy);
  }

  /** Counts a file that is about to be read. */
  admit(file: OpenFile, namedBy: OpenFile): OpenFile {
    let depth = 0;
    for (let outer: OpenFile | undefined = namedBy; outer; outer = outer.namedBy, depth++) {
      if ((outer.name ?? file.name) === file.name && outer.text === file.text)
        throw new Fault(`${file.label} is being read already: files cannot name one another in a loop`);
    }
    if (depth > LIMITS.fileNesting)
      throw new Fault(`files name one another to a depth beyond the limit of ${LIMITS.fileNesting}`);
    this.countOne();
    if ((this.characters += file.text.length) > LIMITS.textBytes)
      throw new Fault(`the named files together are larger than the limit of ${grouped(LIMITS.textBytes)} bytes`);
    return { ...file, namedBy };
  }

  countAnew(): void {
    this.count = this.characters = 0;
  }

  private countOne(): void {
    if (++this.count > LIMITS.namedFiles)
      throw new Fault(`files are opened more often than the limit of ${grouped(LIMITS.namedFiles)} times`);
  }
}
