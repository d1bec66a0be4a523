import type { Problem } from '../../../problem/problem.js';
import { Printer } from '../report/printer.js';
import { Model } from '../run/model.js';
import { Problems } from '../run/problems.js';
import { rethrowAt, Source, type OpenFile, type TextFile } from '../source.js';
import type { Lexer } from '../syntax/lexer.js';
import { readStatements } from '../syntax/statements.js';
import { perform, type Command, type Running } from './flow.js';
import { GivenData } from './given-data.js';
import { NamedFiles, type FileSupply } from './named-files.js';
import { Solves } from './solves.js';

export interface ScriptInput {
  /** The name of the model's own file. */
  readonly name?: string;
  readonly data?: readonly TextFile[];
  readonly files?: FileSupply;
  readonly onProgress?: (fraction: number) => void;
}

/** Progress is the texts' parsing up to the first share, then their expansion up to the second, then compiling. */
const PARSED = 0.4;
const EXPANDED = 0.8;
const PROGRESS_STEP = 0.01;

/**
 * Reads statements and runs them in order. Reading goes ahead of running, as far as a command that may declare or
 * delete names. So a mistake is found before a long solve, and data that come last can be put first.
 */
export class Script {
  readonly model = new Model();
  problems = new Problems(this.model);
  readonly solves: Solves;
  readonly files: NamedFiles;
  readonly givenData: GivenData;
  /** Absent where the script is only read, and then it does not solve either. */
  readonly printer?: Printer;
  /** About the script's commands. Those about the problem are the machine's. */
  readonly warnings = new Set<string>();
  /** The files that `read` has begun. */
  readonly inputs = new Map<string, Lexer>();
  /** What has been read and has not run yet. */
  readonly pending: Command[] = [];
  hasReadSolve = false;
  /** Whether a declaration has to wait for the commands before it. */
  defersDeclarations = false;
  hasQuit = false;

  private readonly main: OpenFile;
  private readonly length: number;
  private parsed = 0;
  private reported = 0;

  constructor(
    text: string,
    private readonly input: ScriptInput,
    print?: (line: string) => void,
  ) {
    const { name, data = [], files } = input;
    this.main = { text, name };
    this.files = new NamedFiles(files);
    this.givenData = new GivenData(data, this.main);
    this.printer = print && new Printer(this.model.machine, print);
    this.solves = new Solves(this, (fraction) => this.report(PARSED + (EXPANDED - PARSED) * fraction));
    this.length = data.reduce((total, file) => total + file.text.length, text.length);
  }

  /** Runs the whole text. It gives the problem that stands at the end, unless that has been solved already. */
  *run(): Running<Problem | undefined> {
    const end = { source: new Source(this.main), offset: this.main.text.length };
    try {
      yield* this.read(this.main, 'model');
      yield* this.runPending();
      if (this.model.entities.size > 0) {
        for (const file of this.givenData.takeUnnamed(true)) yield* this.read(file, 'data');
        yield* this.runPending();
      }
      return this.solves.finalProblem();
    } catch (error) {
      return rethrowAt(end, error);
    }
  }

  reset(): void {
    this.model.reset();
    this.problems = new Problems(this.model);
    this.hasReadSolve = this.defersDeclarations = false;
  }

  /** Notes that a solve, a `quit` or a change of problem has been read, which later declarations have no part in. */
  readsAhead(isSolve = false): void {
    this.defersDeclarations = true;
    this.hasReadSolve ||= isSolve;
  }

  /** Reads the file that the command `word` names. */
  *readNamed(word: string, name: string, namedBy: OpenFile): Running<void> {
    const { files, givenData } = this;
    if (word !== 'data') return yield* this.read(files.open(name, namedBy), 'model');
    const standIns = givenData.takeFor(name, namedBy);
    for (const file of standIns) yield* this.read(files.admit(file, namedBy), 'data');
    if (standIns.length > 0) return;
    // Data that came with the model may hold what several files did.
    const file = givenData.isEmpty ? files.open(name, namedBy) : files.find(name, namedBy);
    if (file) yield* this.read(file, 'data');
  }

  *runPending(): Running<void> {
    const own = this.pending.splice(0);
    if (this.model.entities.size > 0) {
      const { hasQuit } = this;
      for (const file of this.givenData.takeUnnamed(false)) {
        this.hasQuit = false;
        yield* this.read(file, 'data');
        // These run before the model's own commands, so a `quit` at the end of one ends only that file.
        if (this.hasQuit) this.pending.pop();
      }
      this.hasQuit = hasQuit;
    }
    for (const command of [...this.pending.splice(0), ...own]) {
      if (!(yield* perform(command, []))) continue;
      this.hasQuit = true;
      return;
    }
  }

  report(fraction: number): void {
    if (fraction >= this.reported + PROGRESS_STEP) this.input.onProgress?.((this.reported = fraction));
  }

  private *read(file: OpenFile, mode: 'model' | 'data'): Running<void> {
    const { length } = file.text;
    const onProgress = (offset: number) =>
      this.report(PARSED * Math.min(1, (this.parsed + Math.min(offset, length)) / this.length));
    yield* readStatements(this, file, mode, onProgress);
    this.parsed += length;
  }
}
