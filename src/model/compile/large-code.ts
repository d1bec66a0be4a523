export { compileDense } from '../dense/index.js';
export { wasmLoop } from '../shapes/wasm/loop.js';
export { openTermMemory } from '../shapes/wasm/memory.js';
export { chooseRidges } from './choose-ridges.js';
export { factorRows } from './factor-rows.js';
