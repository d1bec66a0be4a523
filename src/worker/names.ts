import type { Problem } from '../problem/problem.js';

type Named = Pick<Problem, 'variableName' | 'constraintName'>;

/** A million strings take a second to cross between threads; one long string takes milliseconds. */
interface PackedNames {
  readonly text: string;
  readonly starts: Int32Array;
}

function packNames(count: number, nameOf: (index: number) => string): PackedNames {
  const names = Array.from({ length: count }, (_, index) => nameOf(index));
  const starts = new Int32Array(count + 1);
  names.forEach((name, index) => (starts[index + 1] = starts[index] + name.length));
  return { text: names.join(''), starts };
}

function unpackNames({ text, starts }: PackedNames): (index: number) => string {
  return (index) => text.slice(starts[index], starts[index + 1]);
}

export interface Names {
  readonly variableNames?: PackedNames;
  readonly constraintNames?: PackedNames;
}

export function namesOf(problem: Named & Pick<Problem, 'lower' | 'constraintLower'>): Names {
  return {
    variableNames: problem.variableName && packNames(problem.lower.length, (j) => problem.variableName!(j)),
    constraintNames:
      problem.constraintName && packNames(problem.constraintLower.length, (i) => problem.constraintName!(i)),
  };
}

export function named({ variableNames, constraintNames }: Names): Named {
  return {
    variableName: variableNames && unpackNames(variableNames),
    constraintName: constraintNames && unpackNames(constraintNames),
  };
}
