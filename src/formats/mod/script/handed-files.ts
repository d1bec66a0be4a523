import type { FileSupply } from './named-files.js';

/** A path with forward slashes, and without "." or any ".." that can be resolved. */
function normalized(path: string): string {
  const parts: string[] = [];
  for (const part of path.split(/[/\\]/)) {
    if (part === '..' && parts.length > 0 && parts.at(-1) !== '..') parts.pop();
    else if (part !== '.' && part !== '') parts.push(part);
  }
  return parts.join('/');
}

const baseName = (path: string) => path.slice(path.lastIndexOf('/') + 1);

/**
 * Finds a named file among those that the user has handed over: beside the file that names it, else by its path as
 * written, else by its name alone if only one has that. A browser's file picker drops the folders.
 */
export function handedFiles(texts: readonly (readonly [path: string, text: string])[]): FileSupply {
  const files = new Map(texts.map(([path, text]) => [normalized(path).replace(/\.gz$/i, ''), text]));
  return {
    missing: 'has to be given with the model, in the option "files"',
    find(written, namedBy = '') {
      const path = normalized(written).replace(/\.gz$/i, '');
      const beside = normalized(`${normalized(namedBy).replace(/[^/]*$/, '')}${path}`);
      const namesakes = () => [...files.keys()].filter((other) => baseName(other) === baseName(path));
      const [name, second] = files.has(beside) ? [beside] : files.has(path) ? [path] : namesakes();
      return name === undefined || second !== undefined ? undefined : { name, text: files.get(name) as string };
    },
  };
}
