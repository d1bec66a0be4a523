import ts from 'typescript';
import { InputError } from '../../src/errors.js';

/** A TypeScript module as the body of an async function of `require` and `exports`. Nothing is run, and types are not checked. */
export function transpile(code: string): string {
  const { outputText, diagnostics = [] } = ts.transpileModule(code, {
    compilerOptions: { module: ts.ModuleKind.CommonJS, target: ts.ScriptTarget.ES2022 },
    reportDiagnostics: true,
  });
  const fault = diagnostics.find(({ file }) => file);
  if (!fault) return outputText;
  const { line, character } = fault.file!.getLineAndCharacterOfPosition(fault.start!);
  const place = { line: line + 1, column: character + 1 };
  const cause = ts.flattenDiagnosticMessageText(fault.messageText, ' ');
  throw new InputError(`line ${place.line}, column ${place.column}: ${cause}`, place);
}
