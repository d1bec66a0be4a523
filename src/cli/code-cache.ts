// Reading and compiling the solver takes longer than solving a small model, and clients call it hundreds of times. So
// V8's compiled code is kept between calls. It is taken at the end of a solve, and so holds every function that ran.
import type * as Fs from 'node:fs';
import type * as Path from 'node:path';
import type * as Vm from 'node:vm';
import type * as Main from './main.js';

/** After a longer run the saving is slight, and V8 may have dropped the code that ran first. */
const LONGEST_RUN_SECONDS = 3;
/** The caches of other installations go when they are this old. One that is still in use is made again. */
const KEPT_MILLISECONDS = 14 * 24 * 3600 * 1000;

/** Compiled code by the name and the time of its source. V8 itself compares only its version, flags and the length. */
type Entries = Map<string, Buffer>;

/** As `require(main)`, for a file that requires others by relative paths. Any fault of the cache only costs its saving. */
export function cachingRequire(require: NodeJS.Require, main: string): void {
  // An `import` of these would load all that they export, such as streams, and take several milliseconds.
  const [fs, path, vm] = ['fs', 'path', 'vm'].map((name) => require(`node:${name}`)) as [
    typeof Fs,
    typeof Path,
    typeof Vm,
  ];
  const file = cacheFile(path, main);
  if (!file) return void require(main);
  const entries = readEntries(fs, file);
  const scripts = new Map<string, Vm.Script>();
  let isIncomplete = false;

  const keyOf = (source: string) => `${fs.statSync(source, { throwIfNoEntry: false })?.mtimeMs} ${source}`;
  const load = (source: string): unknown => {
    const loaded = require.cache[source];
    if (loaded) return loaded.exports;
    const text = fs.readFileSync(source, 'utf8');
    const key = keyOf(source);
    const cachedData = entries.get(key);
    // Only Node's own loader can give a script import().
    if (!cachedData && text.includes('import(')) return require(source);
    const script = new vm.Script(`(function (exports, require, module, __filename) {${text}\n})`, {
      filename: source,
      cachedData,
    });
    scripts.set(key, script);
    isIncomplete ||= script.cachedDataRejected !== false;
    const module = (require.cache[source] = { exports: {}, loaded: true } as NodeJS.Module);
    const beside = (name: string) => (name.startsWith('.') ? load(path.join(source, '..', name)) : require(name));
    script.runInThisContext()(module.exports, beside, module, source);
    return module.exports;
  };

  const { run } = load(main) as typeof Main;
  process.on('exit', () => {
    if (!isIncomplete || !run.hasSolved || process.uptime() > LONGEST_RUN_SECONDS) return;
    try {
      fs.mkdirSync(path.dirname(file), { recursive: true, mode: 0o700 });
      for (const key of entries.keys()) if (key !== keyOf(key.slice(key.indexOf(' ') + 1))) entries.delete(key);
      for (const [key, script] of scripts) entries.set(key, script.createCachedData());
      writeEntries(fs, file, entries);
      for (const name of fs.readdirSync(path.dirname(file))) {
        const other = path.join(file, '..', name);
        if (fs.statSync(other).mtimeMs < Date.now() - KEPT_MILLISECONDS) fs.rmSync(other);
      }
    } catch {
      // The folder may be read-only, or the disk full.
    }
  });
}

/** One for each installation and version of Node, in the user's cache folder. */
function cacheFile(path: typeof Path, main: string): string | undefined {
  const { env, versions, version, arch } = process;
  if (env.NODE_DISABLE_COMPILE_CACHE || versions.deno || versions.bun) return undefined;
  const folder = env.XDG_CACHE_HOME || env.LOCALAPPDATA || (env.HOME && path.join(env.HOME, '.cache'));
  const hash = [...main].reduce((sum, letter) => (Math.imul(sum, 31) + letter.charCodeAt(0)) >>> 0, 0);
  return folder && path.join(folder, 'thalweg', 'code', `${version}-${arch}-${hash.toString(16)}`);
}

/** A line of JSON with the keys and their lengths, and then the entries. */
function readEntries(fs: typeof Fs, file: string): Entries {
  try {
    // It is code, so another user's is not run, as could happen under sudo.
    if (process.getuid && fs.statSync(file).uid !== process.getuid()) return new Map();
    const bytes = fs.readFileSync(file);
    let at = bytes.indexOf('\n') + 1;
    const lengths = JSON.parse(bytes.toString('utf8', 0, at)) as [string, number][];
    const entries = new Map(lengths.map(([key, length]) => [key, bytes.subarray(at, (at += length))]));
    return at === bytes.length ? entries : new Map();
  } catch {
    return new Map();
  }
}

/** Under another name first, since other calls may be reading it. */
function writeEntries(fs: typeof Fs, file: string, entries: Entries): void {
  const lengths = JSON.stringify([...entries].map(([key, { length }]) => [key, length]));
  const draft = `${file}.${process.pid}`;
  fs.writeFileSync(draft, Buffer.concat([Buffer.from(`${lengths}\n`), ...entries.values()]), { flush: true });
  fs.renameSync(draft, file);
}
