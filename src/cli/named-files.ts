import { existsSync, realpathSync, statSync } from 'node:fs';
import { basename, dirname, isAbsolute, join, relative, resolve, sep } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { InputError } from '../errors.js';
import { isGzip } from '../formats/gunzip.js';
import { checkBytes, LIMITS } from '../formats/limits.js';
import type { FileSupply } from '../formats/mod/index.js';
import { decodeText } from '../formats/text.js';
import { attempt, readBytes } from './files.js';

function isBelow(folder: string, path: string): boolean {
  const way = relative(folder, path);
  return way.split(sep)[0] !== '..' && !isAbsolute(way);
}

function textOf(path: string): string {
  attempt(path, 'read', () => {
    const stats = statSync(path);
    // A device or a pipe may never end.
    if (!stats.isFile()) throw new Error(stats.isDirectory() ? 'it is a folder' : 'it is not a regular file');
    checkBytes(stats.size, LIMITS.textBytes);
  });
  const bytes = readBytes(path);
  return attempt(path, 'read', () =>
    decodeText(isGzip(bytes) ? gunzipSync(bytes, { maxOutputLength: LIMITS.textBytes }) : bytes),
  );
}

/**
 * The files that a script may name. Each is looked for beside the file that names it, and then in the working folder.
 * A script may come from anyone, and its errors quote what it reads, so it reads only below its own folder, the
 * working one and the `allowed` ones. Links count as what they point to.
 */
export function filesOnDisk(script: string, allowed: readonly string[]): FileSupply {
  const folders = [dirname(script), '.', ...allowed];
  const real = (path: string) => attempt(path, 'read', () => realpathSync(path));
  let roots: string[] | undefined;
  const isAllowed = (path: string) =>
    (roots ??= folders.flatMap((folder) => [resolve(folder), real(folder)])).some((root) => isBelow(root, path));
  return {
    missing: 'is neither beside the file that names it nor in the working folder',
    find(written, namedBy = script) {
      const slashed = written.replaceAll('\\', '/');
      // Where there are no drives, a path from one is that of the author's machine.
      const name = /^[a-z]:\//i.test(slashed) && !isAbsolute(slashed) ? basename(slashed) : slashed;
      const paths = isAbsolute(name) ? [name] : [join(dirname(namedBy), name), join(name)];
      // Nothing is said of what lies outside, not even whether it is there.
      const inside = paths.filter((path) => isAllowed(resolve(path)));
      const path = inside.flatMap((path) => [path, `${path}.gz`]).find(existsSync);
      if (path === undefined ? inside[0] === paths[0] : isAllowed(real(path)))
        return path === undefined ? undefined : { name: path, text: textOf(path) };
      throw new InputError(
        `${written} is outside the script's folder and the working folder: name its folder with --allow-read`,
      );
    },
  };
}
