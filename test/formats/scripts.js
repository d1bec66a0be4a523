import { runFile } from '../../src/formats/read.js';
import { solve } from '../../src/index.js';

/** Runs a script, and gives its result, the objective of each solve, and what it prints but for the solver's lines. */
export async function run(text, options = {}) {
  const [lines, solved] = [[], []];
  const host = {
    print: (line) => line.startsWith('Thalweg: ') || lines.push(line),
    async solve(problem) {
      const result = await solve(problem);
      solved.push(result.objective);
      return result;
    },
  };
  const { result } = await runFile(text, { format: 'mod', ...options }, host);
  return { result, lines, solved };
}
