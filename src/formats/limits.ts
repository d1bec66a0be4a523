import { InputError } from '../errors.js';

/** What a reader takes. Each limit is far above real use; past it a file is refused before memory runs out. */
export const LIMITS = {
  /** Bytes of a file, after decompression. */
  fileBytes: 2_000_000_000,
  /** Bytes of a file that is read as one string (.mod, .dat, MPS, LP, .row, .col). Engines stop a little above this. */
  textBytes: 500_000_000,
  /** Variables of a problem, and its constraints. */
  dimension: 16_000_000,
  /** Depth of brackets and operators in an expression of a model. */
  nesting: 200_000,
  /** Depth of commands within commands in a model, of lists within lists, and of suffixes that need other suffixes. */
  commandNesting: 200,
  /** Length of a chain of definitions, each of which needs the next, as in a recursive parameter. */
  recursion: 1_000_000,
  /** Operations in all the expressions that a model expands to. */
  operations: 100_000_000,
  /** Characters of a string that a model computes. */
  stringLength: 100_000,
  /** Members of a set of a model that has to be listed, and values of one parameter. */
  setMembers: 10_000_000,
  /** Steps, each about one arithmetic operation, to run and expand a model. */
  steps: 1_000_000_000,
  /** Those of the steps that the `for` and `repeat` loops of its commands may take. */
  loopSteps: 100_000_000,
  /** Solves of one script. The steps and the files are counted anew after each. */
  solves: 100_000,
  /** Files that a script opens by their names, each time counted. Together they hold at most `textBytes`. */
  namedFiles: 10_000,
  /** Depth of files that name one another. */
  fileNesting: 100,
} as const;

/** 1234567 as "1,234,567", in every locale. */
export function grouped(count: number): string {
  return String(count).replace(/\B(?=(\d{3})+$)/g, ',');
}

export function checkBytes(count: number, limit: number): void {
  if (count > limit) throw new InputError(`the contents are larger than the limit of ${grouped(limit)} bytes`);
}
