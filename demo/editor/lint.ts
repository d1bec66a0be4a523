import { linter, type Diagnostic } from '@codemirror/lint';
import type { Text } from '@codemirror/state';
import { readProblem } from 'thalweg/worker';
import { InputError } from '../../src/errors.js';

const TYPING_PAUSE = 400;

let controller: AbortController | undefined;

/**
 * Marks a syntax error in code, or the reader's own error in a model. A model can take long to expand, so it is read in
 * a worker, and a newer text stops that.
 */
export const errorMarks = (isCode: (text: string) => boolean) =>
  linter(
    async ({ state: { doc } }) => {
      controller?.abort();
      controller = new AbortController();
      try {
        const text = doc.toString();
        if (isCode(text)) (await import('../sandbox/transpile.js')).transpile(text);
        else await readProblem(text, { format: 'mod', signal: controller.signal });
        return [];
      } catch (error) {
        return error instanceof InputError ? [diagnosticOf(error, doc)] : [];
      }
    },
    { delay: TYPING_PAUSE },
  );

function diagnosticOf({ line = 1, column = 1, message }: InputError, doc: Text): Diagnostic {
  const { from: start, to: end } = doc.line(Math.min(line, doc.lines));
  const from = Math.min(start + column - 1, end);
  const word = /^(?:\w+|\S)?/.exec(doc.sliceString(from, end))![0];
  return { from, to: from + word.length, severity: 'error', message: message.replace(/^line \d+, column \d+: /, '') };
}
