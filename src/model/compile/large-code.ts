export { compileDense } from '../dense/index.js';
export { chooseRidges } from './choose-ridges.js';
export { factorRows } from './factor-rows.js';
export { default as passes } from './portable/module.as.ts?wasm';
