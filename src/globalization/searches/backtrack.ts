export interface Backtracking {
  readonly first: number;
  /** The search fails at steps below this. */
  readonly least: number;
  /** Default 1/2. */
  readonly factor?: number;
}

/** Shortens the step until `accept` takes it, and returns it; 0 when none is taken. */
export function backtrack({ first, least, factor = 0.5 }: Backtracking, accept: (step: number) => boolean): number {
  for (let step = first; step >= least && step > 0; step *= factor) if (accept(step)) return step;
  return 0;
}
