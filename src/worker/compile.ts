import { InputError } from '../errors.js';
import { readProblem } from '../formats/index.js';
import { Layout } from '../model/api/layout.js';
import { Table } from '../model/api/table.js';
import { compileFunctions } from '../model/compile/compile.js';
import { spline } from '../model/functions/spline.js';
import { Callee, calleeOf } from '../model/graph/callee.js';
import { Graph } from '../model/graph/graph.js';
import type { Problem } from '../problem/problem.js';
import { named } from './names.js';
import type {
  Block,
  Definition,
  FileDefinition,
  FormulaDefinition,
  ModelDefinition,
  Numbers,
  PackedCallee,
} from './protocol.js';

/** Compiled functions, which make a problem of a solve's numbers. A file has numbers of its own. */
export type Compiled = (numbers?: Numbers) => Problem;

export async function compileDefinition(definition: Definition, onProgress: (done: number) => void): Promise<Compiled> {
  if (definition.kind === 'formulas') return compileFormulas(definition);
  return definition.kind === 'model' ? compileModel(definition) : compileFile(definition, onProgress);
}

async function compileModel({
  graph: arrays,
  callees,
  objective,
  bodies,
  variables,
  constraints,
}: ModelDefinition): Promise<Compiled> {
  const [columns, rows] = [tableOf('variable', variables), tableOf('constraint', constraints)];
  const graph = Graph.fromArrays(arrays);
  for (const callee of callees) graph.callees.add(unpack(callee));
  const functions = await compileFunctions(graph, columns.count, { objective, constraints: bodies });
  return (numbers) => functions.problem({ ...numbers!, variableName: columns.nameOf, constraintName: rows.nameOf });
}

async function compileFormulas({ graph, columns, objective, bodies, ...names }: FormulaDefinition): Promise<Compiled> {
  const functions = await compileFunctions(Graph.fromArrays(graph), columns, { objective, constraints: bodies });
  return (numbers) => functions.problem({ ...numbers!, ...named(names) });
}

/** A user's function refuses only when it is called, since a model may use it for results alone. */
function unpack({ id, name, table }: PackedCallee): Callee {
  const refuse = () => {
    throw new InputError(
      `function '${name}': JavaScript functions cannot be sent to a worker. ` +
        "Write it as a formula or a table, or call the solve of 'thalweg' in a worker of your own.",
    );
  };
  return calleeOf(id) ?? new Callee(name, table ? spline(table) : refuse, table, id);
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
