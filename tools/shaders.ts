import { readFileSync } from 'node:fs';
import type { Plugin } from 'vite';

const QUERY = '?raw';

/** Takes the comments and the needless blanks out of the package's shaders. Their lines keep their numbers. */
export function bareShaders(): Plugin {
  return {
    name: 'bare-shaders',
    enforce: 'pre',
    load(id) {
      if (!id.endsWith(`.wgsl${QUERY}`)) return null;
      const text = readFileSync(id.slice(0, -QUERY.length), 'utf8');
      return `export default ${JSON.stringify(text.replace(/ *\/\/.*|^ +/gm, ''))};`;
    },
  };
}
