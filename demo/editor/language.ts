/** Whether a text is JavaScript or TypeScript that uses the solver. No statement of AMPL looks like its import. */
export function isProgram(text: string): boolean {
  return /^[ \t]*(?:import\b|\})[^#\n]*\bfrom\s*['"]thalweg/m.test(text);
}

/** What is coloured in TypeScript, by the name of its colour. */
export const TOKENS = {
  comment: /\/\/.*|\/\*[^]*?\*\//,
  string: /'[^'\n]*'|"[^"\n]*"/,
  keyword: /\b(?:import|from|export|function|const|let|return|new|async|await|if|else|for|while|typeof)\b/,
  number: /\b\d+(?:\.\d+)?(?:e-?\d+)?\b/,
  call: /\b(?:expr|sum|Model|solve)\b/,
};
