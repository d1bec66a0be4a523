import { readProblem } from '../formats/read.js';
import { Layout } from '../model/api/layout.js';
import { Table } from '../model/api/table.js';
import { CompiledFunctions } from '../model/compile/compile.js';
import { whenLoadedFor } from '../model/compile/large.js';
import { Graph } from '../model/graph/graph.js';
import type { Problem } from '../problem/problem.js';
import type { Block, Definition, FileDefinition, ModelDefinition, Numbers } from './protocol.js';

/** Compiled functions, which make a problem of a solve's numbers. A file has numbers of its own. */
export type Compiled = (numbers?: Numbers) => Problem;

export async function compileDefinition(definition: Definition, onProgress: (done: number) => void): Promise<Compiled> {
  return definition.kind === 'model' ? compileModel(definition) : compileFile(definition, onProgress);
}

async function compileModel({ graph: arrays, objective, bodies, variables, constraints }: ModelDefinition): Promise<Compiled> {
  const [columns, rows] = [tableOf('variable', variables), tableOf('constraint', constraints)];
  const graph = Graph.fromArrays(arrays);
  const functions = await whenLoadedFor(graph, () => new CompiledFunctions(graph, columns.count, { objective, constraints: bodies }));
  return (numbers) => functions.problem({ ...numbers!, variableName: columns.nameOf, constraintName: rows.nameOf });
}

/** A table of names alone. */
function tableOf(kind: Layout['kind'], blocks: readonly Block[]): Table {
  const table = new Table([]);
  for (const { name, dimensions } of blocks) table.prepare(new Layout(kind, name, dimensions), {})();
  return table;
}

async function compileFile(
  { contents, options }: FileDefinition,
  onProgress: (done: number) => void,
): Promise<Compiled> {
  const problem = await readProblem(contents, { ...options, onProgress });
  return (numbers) => Object.assign(problem, numbers);
}
