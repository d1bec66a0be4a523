import { chmodSync } from 'node:fs';
import { join } from 'node:path';
import { build, type InlineConfig, type Plugin } from 'vite';

/** Benchmarks and the tests' pages are bundled with the same configuration, but not as a library. */
const isPackage: Plugin['apply'] = ({ build }, { command }) =>
  command === 'build' && !build?.ssr && Boolean(build?.lib);

/** Makes a second build, in a folder within the first one's, once that is written. */
export function alsoBuild(folder: string, config: InlineConfig): Plugin {
  let root: string;
  return {
    name: 'also-build',
    apply: isPackage,
    configResolved: (resolved) => void (root = resolved.root),
    async writeBundle({ dir }) {
      const options = { ...config.build, outDir: join(dir!, folder) };
      await build({ ...config, root, configFile: false, logLevel: 'warn', build: options });
    },
  };
}

/** Adds files with these texts to a build. */
export function textFiles(files: Record<string, string>): Plugin {
  return {
    name: 'text-files',
    apply: isPackage,
    generateBundle() {
      for (const [fileName, text] of Object.entries(files))
        this.emitFile({ type: 'asset', fileName, source: `${text}\n` });
    },
  };
}

/** npm sets the run bit only when it installs or links, so a rebuild would break an earlier link. */
export function executable(fileName: string): Plugin {
  return { name: 'executable', apply: isPackage, writeBundle: ({ dir }) => chmodSync(join(dir!, fileName), 0o755) };
}
