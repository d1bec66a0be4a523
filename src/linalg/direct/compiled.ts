export { default as kernel } from './simd.as.ts?wasm';
