import { InputError } from '../errors.js';
import { decodeText } from './text.js';

export const FORMATS = ['nl', 'mod', 'mps', 'qps', 'lp'] as const;
export type ProblemFormat = (typeof FORMATS)[number];

/** How much of a file is looked at to tell its format. */
const SAMPLE_LENGTH = 1 << 16;
const LONGEST_PATH = 4096;

const NL_HEADER = /^\s*[gb][\d \t]*(#.*)?\n\s*\d+[ \t]+\d+/;
const MPS_SECTION = /^(NAME|ROWS|OBJSENSE|OBJNAME)([ \t][^;]*)?$/i;
const LP_OBJECTIVE = /^(min|max)(imi[sz]e|imum)?(\s|$)/i;
const LP_SECTION = /^[ \t]*(subject to|such that|s\.t\.|st|bounds|end)[ \t]*$/im;
const AMPL_STATEMENT = /(^|[;/])[ \t]*((var|param|set|minimize|maximize)\s|(model|include|commands)[ \t]+\S+\.\w)/m;
const OTHER_ARCHIVES = { 'PK\x03\x04': 'zip', BZh: 'bzip2', '\xfd7zXZ': 'xz', '(\xb5/\xfd': 'zstd' };
/** What people pass by mistake, each with what to do. */
const STRANGERS: readonly [mark: RegExp, kind: string][] = [
  [/^\s*<(!doctype|html|\?xml)/i, 'a web page or XML: download the raw file'],
  [/^\{\\rtf/, 'rich text: save it as plain text'],
  [/^\s*```/, 'Markdown: remove the lines of backticks'],
  [/^version https:\/\/git-lfs/, 'a Git LFS pointer: fetch the file with git lfs pull'],
  [/^[ \t]*(min|max)(imi[sz]e)?:[^;]*;/im, "lp_solve's own LP format: write it as MPS, with lp_solve -wfmps"],
  [/\0/, 'binary data'],
  [/[^\P{Cc}\s]\[[\d;]*m/u, 'a copy from a terminal: remove the colour codes'],
];

export function formatOfName(name: string | undefined): ProblemFormat | undefined {
  const extension = name?.match(/\.(\w+?)(\.gz)?$/i)?.[1].toLowerCase();
  return extension === 'run' ? 'mod' : FORMATS.find((format) => format === extension);
}

export function formatOfContents(contents: Uint8Array | string): ProblemFormat {
  const format = formatOfHead(headOf(contents));
  if (format) return format;
  throw new InputError(
    'cannot tell the format: the name does not end in .nl, .mod, .run, .mps, .qps or .lp, nor do the contents look like one',
  );
}

/** What contents that were refused seem to be, where that is not what they were read as. */
export function trueKindOf(contents: Uint8Array | string, readAs: ProblemFormat | undefined): string | undefined {
  const head = headOf(contents);
  const format = formatOfHead(head);
  const stranger = format !== 'nl' && STRANGERS.find(([mark]) => mark.test(head));
  if (stranger) return stranger[1];
  const isOther = format && readAs && format !== (readAs === 'qps' ? 'mps' : readAs);
  return isOther ? `a .${format} file` : undefined;
}

function headOf(contents: Uint8Array | string): string {
  return decodeText(
    typeof contents === 'string' ? contents.slice(0, SAMPLE_LENGTH) : contents.subarray(0, SAMPLE_LENGTH),
  );
}

function formatOfHead(head: string): ProblemFormat | undefined {
  if (NL_HEADER.test(head)) return 'nl';
  const firstLine = head.split('\n').find((line) => line.trim() !== '' && !line.startsWith('*'));
  if (MPS_SECTION.test(firstLine ?? '')) return 'mps';
  const statement = head.split('\n').find((line) => !/^\s*(\\|$)/.test(line)) ?? '';
  if (LP_OBJECTIVE.test(statement.trim()) && (LP_SECTION.test(head) || !head.includes(';'))) return 'lp';
  return AMPL_STATEMENT.test(head) ? 'mod' : undefined;
}

export function refusePath(text: string, what: string): void {
  if (text.length > LONGEST_PATH || !/^(?!include\s)[^\n;#]*\.(nl|mod|run|dat|mps|qps|lp|row|col|gz)$/i.test(text))
    return;
  throw new InputError(
    `${what} must be the contents of a file, but ${JSON.stringify(text)} looks like a path. ` +
      'Pass `await readFile(path)` in Node, or a File or `await response.blob()` in a browser',
  );
}

export function refuseOtherArchives(bytes: Uint8Array): void {
  const head = String.fromCharCode(...bytes.subarray(0, 8));
  for (const [mark, kind] of Object.entries(OTHER_ARCHIVES)) {
    if (head.startsWith(mark)) throw new InputError(`this is a ${kind} archive: unpack it first, as only gzip is read`);
  }
}
