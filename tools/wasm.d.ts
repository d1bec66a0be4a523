declare module '*.as.ts?wasm' {
  /** The AssemblyScript file, compiled to WebAssembly, in hexadecimal. */
  const hex: string;
  export default hex;
}
