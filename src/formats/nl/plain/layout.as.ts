// The memory that the WebAssembly reader shares with its host. All but the first constant are addresses.

/** The text that is in memory at a time. What is made of it stays in the cache until it is copied out. */
export const WINDOW_BYTES = 1 << 16;

// The module's own data come first. No array of results gets more entries than the text has bytes.
/** By opcode, a byte with its `Op`, or 0 if it is left to the host. */
export const OPERATIONS = 4096;
export const OPCODE_LIMIT = 256;
export const TEXT = OPERATIONS + OPCODE_LIMIT;
/** How far a call got: its place in the text, and the numbers of its nodes, operands, constants and columns. */
export const REACHED = TEXT + WINDOW_BYTES + 8;
export const INTEGERS = REACHED + 24;
export const REALS = INTEGERS + 4 * WINDOW_BYTES;
export const UPPER_REALS = REALS + 8 * WINDOW_BYTES;
/** The variables that the linear parts of functions list. */
export const COLUMNS = UPPER_REALS + 8 * WINDOW_BYTES;

// New nodes, as `Graph` keeps them. Their constants are in REALS.
export const NODE_OPS = COLUMNS + 4 * WINDOW_BYTES;
export const NODE_ORDERS = NODE_OPS + WINDOW_BYTES;
export const NODE_WEIGHTS = NODE_ORDERS + WINDOW_BYTES;
export const NODE_ENDS = NODE_WEIGHTS + WINDOW_BYTES;
export const NODE_OPERANDS = NODE_ENDS + 4 * WINDOW_BYTES;

export const STACK = NODE_OPERANDS + 4 * WINDOW_BYTES;
/** Eight bytes for each defined variable. They come last, since their number has no bound. */
export const DEFINED = STACK + 8 * WINDOW_BYTES;
