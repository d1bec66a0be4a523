export { default as hex } from './simd.as.ts?wasm';
