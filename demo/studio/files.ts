import { InputError } from 'thalweg';
import { readProblem, type WorkerProblem, type WorkerReadOptions } from 'thalweg/worker';

const extensionOf = (file: File) => /\.([a-z]+)(\.gz)?$/i.exec(file.name)?.[1].toLowerCase() ?? '';
const COMPANIONS = ['dat', 'row', 'col'];

/** The .run file, if there is just one, and by name the other files, which it may read. */
export function scriptAmong(given: readonly File[]): { script: File; files: Record<string, File> } | undefined {
  const [script, second] = given.filter((file) => extensionOf(file) === 'run');
  if (!script || second) return undefined;
  return {
    script,
    files: Object.fromEntries(given.filter((file) => file !== script).map((file) => [file.name, file])),
  };
}

/** One problem, with the .dat, .row and .col files that came with it. */
export function readFiles(files: readonly File[], options: WorkerReadOptions): Promise<WorkerProblem> {
  const problems = files.filter((file) => !COMPANIONS.includes(extensionOf(file)));
  if (problems.length !== 1) {
    const names = files.map(({ name }) => name).join(', ');
    throw new InputError(
      `Give one .nl, .mod, .lp, .mps or .qps file with any .dat, .row or .col files, or one .run file with those that it names, not ${names}.`,
    );
  }
  const [data, [rowNames], [columnNames]] = COMPANIONS.map((extension) =>
    files.filter((file) => extensionOf(file) === extension),
  );
  return readProblem(problems[0], { ...options, data: data.length > 0 ? data : undefined, rowNames, columnNames });
}
