/** The entry point of the WebAssembly module. */
export { expressions, linearTerms, segments, setSizes } from './expressions.as';
export { define, extend } from './nodes.as';
export { bounds, entries, wholes } from './tables.as';
