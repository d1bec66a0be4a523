/** A factor does not fit in memory. The Krylov solver needs none. */
export class FactorMemoryError extends Error {
  override readonly name = 'FactorMemoryError';

  constructor(bytes: number) {
    super(`a factorization needs ${Math.ceil(bytes / 1e6)} MB`);
  }
}

/** How JavaScript engines word the refusal of an array or of a WebAssembly memory. They have no class for it. */
const REFUSED = /allocation failed|out of memory|could not allocate|Invalid typed array length: \d/i;

/** Says, as a clause, that the error is a lack of memory. Any other error is thrown again. */
export function lackOfMemory(error: unknown): string {
  if (error instanceof FactorMemoryError || (error instanceof RangeError && REFUSED.test(error.message)))
    return `memory ran out (${error.message})`;
  throw error;
}
