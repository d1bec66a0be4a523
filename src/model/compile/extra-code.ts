// What `extra.ts` loads, as one chunk.
export { chainedFunctions } from './chained.js';
export { explainFailure } from './explain.js';
export { rebuild } from './rebuild.js';
