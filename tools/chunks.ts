import { resolve } from 'node:path';

interface ModuleGraph {
  getModuleInfo(id: string): { readonly importers: readonly string[] } | null;
}

/** The chunk of `root` and of all that it imports without `import()`, but for what a higher priority has taken. */
function chunkOf(name: string, root: string, priority: number) {
  const nameOf = (id: string, graph: ModuleGraph) => {
    const importers = new Set([id]);
    for (const known of importers) for (const next of graph.getModuleInfo(known)?.importers ?? []) importers.add(next);
    return [...importers].some((path) => resolve(path) === resolve(root)) ? name : undefined;
  };
  return { name: nameOf, debugName: name, priority };
}

/** What every solve of a model loads. Left to itself the bundler cuts it into twenty files, which gzip 5% worse. */
export const CHUNKS = [chunkOf('core', 'src/index.ts', 1)];
