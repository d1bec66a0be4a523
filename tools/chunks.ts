import { existsSync } from 'node:fs';
import { resolve } from 'node:path';

interface ModuleGraph {
  getModuleInfo(id: string): { readonly importers: readonly string[] } | null;
}

/** The chunk of the `roots` and of all that they import without `import()`, but for what a higher priority has taken. */
function chunkOf(name: string, roots: string[], priority: number) {
  const gone = roots.find((root) => !existsSync(new URL(`../${root}`, import.meta.url)));
  if (gone) throw new Error(`The chunk ${name} names ${gone}, which is not there.`);
  const nameOf = (id: string, graph: ModuleGraph) => {
    const importers = new Set([id]);
    for (const known of importers) for (const next of graph.getModuleInfo(known)?.importers ?? []) importers.add(next);
    return [...importers].some((path) => roots.some((root) => resolve(path) === resolve(root))) ? name : undefined;
  };
  return { name: nameOf, debugName: name, priority };
}

/** Beside the entry, the small parts that nearly every method uses. */
const CORE = [
  'src/index.ts',
  'src/methods/method.ts',
  'src/methods/interior-start.ts',
  'src/steps/newton-system.ts',
  'src/steps/convexify.ts',
  'src/globalization/infeasibility.ts',
  'src/globalization/searches/correction.ts',
  'src/steps/rounding.ts',
  'kernels/node-module.ts',
];

/** What most solves of a model load. Left to itself the bundler cuts it into thirty files, which gzip 7% worse. */
export const CHUNKS = [
  chunkOf('core', CORE, 2),
  chunkOf('interior-direct', ['src/methods/interior-direct/index.ts'], 1),
  chunkOf('threads', ['src/worker/pool.ts', 'src/worker/node.ts', 'src/worker/names.ts'], 1),
];

/** What the command line loads to solve a small .nl file. Each further file costs it a tenth of a millisecond or more. */
const SMALL_SOLVE = [
  'src/cli/ampl/command.ts',
  'src/cli/solve-command.ts',
  'src/formats/nl/index.ts',
  'src/model/compile/large-code.ts',
  'src/model/compile/extra-code.ts',
  'src/methods/interior-direct/index.ts',
  'src/solve/check/trials/trial.ts',
  'src/linalg/direct/index.ts',
  'src/linalg/direct/twin.ts',
];

/** All that `thalweg -v` needs. Pyomo runs that before each solve, so it must not load the solver. */
const VERSION = ['package.json', 'src/errors.ts', 'src/cli/terminal.ts', 'src/cli/ampl/ipopt-options.ts'];

export const COMMON_JS_CHUNKS = [
  // The command line cannot keep the compiled code of a file that uses `import()`.
  chunkOf('imports', ['kernels/node-module.ts'], 2),
  chunkOf('version', VERSION, 2),
  chunkOf('core', SMALL_SOLVE, 1),
];
