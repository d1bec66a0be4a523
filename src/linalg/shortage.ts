/** A factor does not fit in memory. The Krylov solver needs none. */
export class FactorMemoryError extends Error {
  override readonly name = 'FactorMemoryError';

  constructor(bytes: number) {
    super(`a factorization needs ${Math.ceil(bytes / 1e6)} MB`);
  }
}

/** Factorizations have taken more than the flops that they were allowed. */
export class FactorWorkError extends Error {
  constructor(/** The mean of one factorization. */ readonly flops: number) {
    super(`a factorization takes over ${flops.toExponential(0)} flops`);
  }
}

/** How JavaScript engines word the refusal of an array or of a WebAssembly memory. They have no class for it. */
const REFUSED = /allocation failed|out of memory|could not allocate|Invalid typed array length: \d/i;

/** Says, as a clause, what the error shows to be short: memory or work. Any other error is thrown again. */
export function shortage(error: unknown): string {
  if (error instanceof FactorWorkError) return error.message;
  if (error instanceof FactorMemoryError || (error instanceof RangeError && REFUSED.test(error.message)))
    return `memory ran out (${error.message})`;
  throw error;
}
