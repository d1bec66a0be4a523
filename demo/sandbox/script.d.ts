declare module 'virtual:sandbox-script' {
  /** entry.ts with all that it imports, as one classic script. */
  const script: string;
  export default script;
}
