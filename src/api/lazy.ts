// What index.ts loads on first use, as one chunk.
export { checkArguments } from './check/check-derivatives.js';
export { fit } from './fit/least-squares.js';
export { solveStatement } from './solve-statement.js';
export { fromEachStart } from './starts.js';
export { fitting, minimization } from './statement.js';
