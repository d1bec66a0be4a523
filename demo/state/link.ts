import { OPTION_TABLE } from '../../src/solve/option-table.js';
import { EXAMPLES, type ExampleId } from './catalog.js';
import { MOST_BYTES, pack, unpack } from './pack.js';
import {
  BACKENDS,
  INITIAL_SETTINGS,
  initialView,
  METHODS,
  STARTS,
  type Settings,
  type State,
  type View,
} from './state.js';

/** Links are kept by users: a change in what a key means needs a new version, and a reader for each old one. */
const VERSION = '1';
const FIRST_EXAMPLE = 'obstacle';
const LONGEST_QUOTE = 40;

/** The part of a URL after "#". Every value is written, so that a link outlives a change of the defaults. */
export async function writeLink(state: State): Promise<string> {
  const fields =
    state.view === 'example'
      ? { example: state.id, v: VERSION, size: state.size, ...state.values }
      : { view: state.view, v: VERSION };
  const query = new URLSearchParams();
  for (const [key, value] of Object.entries({ ...fields, ...state.settings })) query.set(key, String(value));
  if (state.view === 'example' && state.data !== undefined) query.set('data', await pack(state.data));
  if (state.view === 'editor' && state.model !== undefined) query.set('model', await pack(state.model));
  return query.toString();
}

/** Whatever cannot be used gives way to its default, and is named in `complaints`. */
export async function readLink(hash: string): Promise<{ state: State; complaints: string[] }> {
  const link = new Fields(hash);
  const version = link.take('v') ?? VERSION;
  if (version !== VERSION) {
    const complaint = `This link has format ${quoted(version)}, and this page reads format ${VERSION}. It was not opened.`;
    return { state: { ...initialView(FIRST_EXAMPLE), settings: INITIAL_SETTINGS }, complaints: [complaint] };
  }
  const view = await viewOf(link);
  const most = STARTS[STARTS.length - 1];
  const isCount = (starts: number) => Number.isInteger(starts) && starts >= 1 && starts <= most;
  const starts = link.number('starts', `a whole number from 1 to ${most}`, isCount) ?? 1;
  const settings: Settings = {
    method: link.choice('method', METHODS) ?? INITIAL_SETTINGS.method,
    backend: link.choice('backend', BACKENDS) ?? INITIAL_SETTINGS.backend,
    tolerance:
      link.number('tolerance', OPTION_TABLE.tolerance.range, OPTION_TABLE.tolerance.accepts) ??
      INITIAL_SETTINGS.tolerance,
    ...(starts > 1 && { starts }),
  };
  return { state: { ...view, settings }, complaints: link.finish() };
}

async function viewOf(link: Fields): Promise<View> {
  const view = link.choice('view', ['editor', 'benchmark'] as const);
  if (view === 'editor') return { view, model: await link.text('model') };
  if (view === 'benchmark') return { view };
  const id = link.choice('example', Object.keys(EXAMPLES) as ExampleId[]) ?? FIRST_EXAMPLE;
  const { sizes, sliders, initialSize } = EXAMPLES[id];
  const [least, most] = [sizes[0], sizes[sizes.length - 1]];
  const isSize = (size: number) => Number.isInteger(size) && size >= least && size <= most;
  const size = link.number('size', `a whole number from ${least} to ${most}`, isSize) ?? initialSize;
  const values: Record<string, number> = {};
  for (const [name, { min, max, initial }] of Object.entries(sliders)) {
    values[name] =
      link.number(name, `a number from ${min} to ${max}`, (value) => value >= min && value <= max) ?? initial;
  }
  return { view: 'example', id, size, values, data: id === 'fit' ? await link.text('data') : undefined };
}

class Fields {
  private readonly left: URLSearchParams;
  private readonly complaints: string[] = [];

  constructor(hash: string) {
    this.left = new URLSearchParams(hash.replace(/^#/, ''));
  }

  take(key: string): string | undefined {
    const value = this.left.get(key) ?? undefined;
    this.left.delete(key);
    return value;
  }

  choice<T extends string>(key: string, choices: readonly T[]): T | undefined {
    const value = this.take(key);
    if (value === undefined || choices.includes(value as T)) return value as T | undefined;
    return this.refuse(key, value, `one of ${choices.join(', ')}`);
  }

  number(key: string, wanted: string, accepts: (value: number) => boolean): number | undefined {
    const value = this.take(key);
    if (value === undefined) return undefined;
    return value.trim() !== '' && accepts(Number(value)) ? Number(value) : this.refuse(key, value, wanted);
  }

  async text(key: string): Promise<string | undefined> {
    const value = this.take(key);
    if (value === undefined) return undefined;
    return unpack(value).catch(() => {
      this.complaints.push(`The link's ${key} is cut short, altered or over ${MOST_BYTES / 1e6} MB, and was left out.`);
      return undefined;
    });
  }

  finish(): string[] {
    const [unknown] = this.left.keys();
    if (unknown !== undefined) this.complaints.push(`The link's field ${quoted(unknown)} means nothing here.`);
    return this.complaints;
  }

  private refuse(key: string, value: string, wanted: string): undefined {
    this.complaints.push(`The link's ${key} must be ${wanted}, not ${quoted(value)}. The default is used.`);
    return undefined;
  }
}

function quoted(text: string): string {
  return `"${text.length > LONGEST_QUOTE ? `${text.slice(0, LONGEST_QUOTE)}…` : text}"`;
}
