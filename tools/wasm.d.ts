declare module '*.as.ts?wasm' {
  /** The AssemblyScript file, compiled to WebAssembly, as the text that `compileKernel` takes. */
  const text: string;
  export default text;
}
