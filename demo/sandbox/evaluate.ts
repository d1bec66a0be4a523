import * as thalweg from 'thalweg';
import * as dynamics from '../../src/model/dynamics/index.js';
import type { Evaluate } from '../studio/program.js';

const AsyncFunction = (async () => {}).constructor as FunctionConstructor;

export const evaluate: Evaluate = async (code, print, solve = thalweg.solve) => {
  const main = { ...thalweg, solve };
  const modules = new Map<string, object>([
    ['thalweg', main],
    ['thalweg/worker', { readProblem: thalweg.readProblem, solve }],
    ['thalweg/dynamics', dynamics],
  ]);
  const require = (name: string) => {
    if (modules.has(name)) return modules.get(name);
    throw new thalweg.InputError(`Code on this page can import ${[...modules.keys()].join(', ')}, but not "${name}".`);
  };
  for (const level of ['log', 'info', 'warn', 'error'] as const)
    console[level] = (...values) => print(values.map(inWords).join(' '));
  const exports = {};
  await new AsyncFunction('require', 'exports', code)(require, exports);
  return exports;
};

function inWords(value: unknown): string {
  if (Array.isArray(value) || ArrayBuffer.isView(value))
    return `[${Array.from(value as unknown[], inWords).join(', ')}]`;
  const text = String(value);
  if (text !== '[object Object]') return text;
  return JSON.stringify(value, (_, member) => (ArrayBuffer.isView(member) ? Array.from(member as never) : member));
}
