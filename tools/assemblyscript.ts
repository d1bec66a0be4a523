import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import type { Plugin } from 'vite';
import { kernelText } from '../kernels/wasm.js';

const QUERY = '?wasm';
const CACHE = 'node_modules/.cache/thalweg-wasm';
/**
 * No runtime and no checks: the kernels work on addresses in a memory that the host owns. No shrinking either, which
 * would leave a call of each small helper in the inner loops.
 */
const FLAGS = ['-O3', '--noAssert', '--runtime', 'stub', '--enable', 'simd', '--importMemory', '--use', 'abort='];

/** Compiles `import code from './kernel.as.ts?wasm'` to a string, so that the bundle needs no asset. */
export function assemblyScript(): Plugin {
  return {
    name: 'assemblyscript',
    enforce: 'pre',
    async load(id) {
      if (!id.endsWith(`.as.ts${QUERY}`)) return null;
      const file = id.slice(0, -QUERY.length);
      const hash = createHash('sha256').update(FLAGS.join());
      for (const text of sourcesOf(file).values()) hash.update(text);
      const cached = join(CACHE, `${hash.digest('hex')}.wasm`);
      if (!existsSync(cached)) {
        mkdirSync(CACHE, { recursive: true });
        writeFileSync(`${cached}.${process.pid}`, await compile(file));
        renameSync(`${cached}.${process.pid}`, cached);
      }
      return `export default ${JSON.stringify(kernelText(readFileSync(cached)))};`;
    },
  };
}

/** NAME.simd.as.ts, where there is one, stands in for NAME.as.ts. */
function read(file: string): string {
  const vectorized = file.replace(/\.as\.ts$/, '.simd.as.ts');
  return readFileSync(existsSync(vectorized) ? vectorized : file, 'utf8');
}

/** The text of a file and of all that it imports, by path. */
function sourcesOf(file: string, sources = new Map<string, string>()): Map<string, string> {
  if (sources.has(file)) return sources;
  const text = read(file);
  sources.set(file, text);
  for (const [, path] of text.matchAll(/'(\.[^']*\.as)';/g)) sourcesOf(join(dirname(file), `${path}.ts`), sources);
  return sources;
}

async function compile(file: string): Promise<Uint8Array> {
  const asc = await import('assemblyscript/asc');
  let binary: Uint8Array | undefined;
  const { error, stderr } = await asc.main([relative('.', file), '--outFile', 'kernel.wasm', ...FLAGS], {
    readFile: (name, folder) => (existsSync(join(folder, name)) ? read(join(folder, name)) : null),
    writeFile: (_name, contents) => void (typeof contents === 'string' || (binary = contents)),
  });
  if (error || !binary) throw new Error(`AssemblyScript could not compile ${file}:\n${stderr.toString()}`);
  return binary;
}
