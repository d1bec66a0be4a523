// What the layouts and their kernels agree on. It is plain TypeScript too.

/** Rows whose totals are gathered before they are finished together. Their values stay within the fastest caches. */
export const WINDOW = 512;

/**
 * A matrix's slices are a list of 32-bit words: records, each beginning with its kind and the length of its rows. Rows
 * are offsets in bytes into the window's totals, values into the matrix's values, and columns into x.
 */
export const END_OF_WINDOW = 0;
/** Row, values; then the columns. */
export const SINGLE = 1;
/** A count; then so many times: four rows in 16 bits each, their four values, and their columns in turn. */
export const QUADS = 2;
/** First row, values, last row but three; then the first row's columns. Each row has those of the one before, plus 1. */
export const RUN = 3;
