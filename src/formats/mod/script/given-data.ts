import type { OpenFile, TextFile } from '../source.js';

const COMMENT_OR_DATA =
  /#.*|\/\*[^]*?(?:\*\/|$)|"[^"\n]*"|'[^'\n]*'|\b(?:(?:reset|update)\s+data|data[ \t]+(?=[^\s;#]+[ \t]*;|["'(])["']?([^;\n"']*))/g;

const baseName = (path: string) => path.trim().replace(/^.*[/\\]|\.gz$/gi, '');

/** The names in the `data FILE` statements of a text, as far as they show without reading it. */
function dataNames({ text }: TextFile): string[] {
  const names = Array.from(text.matchAll(COMMENT_OR_DATA), (match) => match[1]);
  return [...new Set(names.filter((name) => name !== undefined).map(baseName))];
}

/**
 * The data files that came with a model. They stand for those that it names: each for its namesake, and the others in
 * order. If it names none, they are read before its own data and commands.
 */
export class GivenData {
  private readonly all: readonly OpenFile[];
  private unread: readonly OpenFile[];
  private readonly standIns = new Map<string, readonly OpenFile[]>();
  private readonly names = new WeakMap<TextFile, string[]>();
  private isNamed: boolean;

  constructor(files: readonly TextFile[], model: TextFile) {
    const label = (name: string | undefined, k: number) =>
      name ?? (files.length > 1 ? `data file ${k + 1}` : 'the data');
    this.unread = this.all = files.map((file, k) => ({ ...file, label: label(file.name, k) }));
    this.isNamed = files.length > 0 && this.namesIn(model).length > 0;
  }

  get isEmpty(): boolean {
    return this.all.length === 0;
  }

  /** Notes that a `data FILE` statement is to come. */
  expectName(): void {
    this.isNamed = true;
  }

  /** The files that stand for the one of this name. */
  takeFor(path: string, namedBy: TextFile): readonly OpenFile[] {
    this.isNamed = true;
    const name = baseName(path);
    if (!this.standIns.has(name)) {
      const isCalled = (names: string[]) => (file: OpenFile) => names.includes(baseName(file.name ?? ''));
      const own = this.all.filter(isCalled([name]));
      const names = this.unread.length > 0 ? this.namesIn(namedBy) : [];
      const later = names.filter((other) => other !== name && !this.standIns.has(other));
      const free = this.unread.filter((file) => !isCalled(later)(file));
      const isLast = later.every((other) => this.all.some(isCalled([other])));
      const share = own.length > 0 ? own : free.slice(0, 1);
      const files = isLast ? this.all.filter((file) => own.includes(file) || free.includes(file)) : share;
      this.unread = this.unread.filter((file) => !files.includes(file));
      this.standIns.set(name, files);
    }
    return this.standIns.get(name) ?? [];
  }

  /** The files that no statement has asked for. Before the script's end, none if a statement still may. */
  takeUnnamed(isAtEnd: boolean): readonly OpenFile[] {
    if (this.isNamed && !isAtEnd) return [];
    const files = this.unread;
    this.unread = [];
    return files;
  }

  private namesIn(file: TextFile): string[] {
    if (!this.names.has(file)) this.names.set(file, dataNames(file));
    return this.names.get(file) ?? [];
  }
}
