import { emptyPattern, type SparsePattern } from '../../linalg/sparse.js';
import type { Graph, Node } from '../graph/graph.js';
import type { Pass } from '../shapes/batch.js';
import { isLarge, Kernel, type Engine } from '../shapes/kernel.js';
import { joinPrograms } from '../shapes/program.js';
import { openTermMemory, type TermMemory } from '../shapes/wasm/memory.js';
import { arrayCode } from './arrays/load.js';
import type { Coefficients } from './coefficients.js';
import { curvaturePattern, HessianPass } from './curvature-pattern.js';
import type { FactoredPasses } from './factor-rows.js';
import type { Terms } from './group.js';
import { chooseIntermediates } from './intermediates.js';
import type { LargeCode } from './large.js';
import { assembleIn, type Coordinates } from './pattern-builder.js';
import type { Workspace } from './portable/workspace.js';
import { Splitter } from './split.js';

/** The functions of a problem, as nodes of a graph. */
export interface Roots {
  readonly objective: Node;
  readonly constraints: ArrayLike<Node>;
}

export interface CompiledBatch {
  readonly terms: Terms;
  /** Sums of small batches are never rearranged for speed. */
  readonly large: boolean;
  readonly value: Kernel;
  readonly gradient: Kernel;
  /** Of a large batch of the objective: adds to the gradient, and returns the value. */
  readonly joint: Kernel | undefined;
  readonly hessian: Kernel | undefined;
  /** The Hessian pass has one output a term, and its slots index the weights of `Plan.factors`, not `Plan.curvature`. */
  readonly factored: boolean;
  /** Of a factored batch: adds its entries to the values of `Plan.factors`. It reads no input. */
  readonly direction: Kernel | undefined;
}

/** Rows that do not depend on each other, with their batches. */
export interface Stage {
  readonly firstRow: number;
  readonly endRow: number;
  readonly firstBatch: number;
  readonly endBatch: number;
}

/**
 * A problem's functions as rows: first the intermediates, then the constraints, last the objective. Each row is a
 * function of z, the variables followed by the intermediates.
 */
export interface Split {
  readonly variables: number;
  readonly intermediates: number;
  readonly levels: readonly Stage[];
  readonly constraints: Stage;
  readonly objective: Stage;
  readonly terms: readonly Terms[];
  readonly constants: Coefficients;
  /** Compressed rows, in which a column may repeat. */
  readonly linear: { readonly rowStart: Int32Array; readonly column: Int32Array; readonly coefficients: Coefficients };
  /** Free for the work that follows. */
  readonly workspace: Workspace;
}

/** The same rows, with the patterns and the loops of their derivatives. */
export interface Plan extends Omit<Split, 'terms' | 'workspace'> {
  readonly batches: readonly CompiledBatch[];
  readonly linear: Split['linear'] & {
    /** The entry of `partials` for each coefficient but the objective's. */
    readonly slots: Int32Array;
  };
  /** The derivatives by z of all rows but the objective. Without intermediates this is the Jacobian. */
  readonly partials: SparsePattern;
  /** The lower triangle of the second derivatives by z, less those of factored batches. */
  readonly curvature: SparsePattern;
  /** A row for each term of a factored batch. A plan with intermediates has none. */
  readonly factors: SparsePattern;
  /** Large batches run in WebAssembly on its z and gradient. With intermediates, z goes on with the values of all rows. */
  readonly memory: TermMemory | undefined;
}

export function splitFunctions(graph: Graph, variables: number, functions: Roots): Split {
  const roots = new Int32Array(functions.constraints.length + 1);
  roots.set(functions.constraints);
  roots[roots.length - 1] = functions.objective;
  const { nodes, levelEnds, place } = chooseIntermediates(graph, roots);

  const splitter = new (graph.shaped.size > 0 ? arrayCode!.ArraySplitter : Splitter)(graph, variables, place);
  const terms: Terms[] = [];
  const addStage = (rows: Int32Array): Stage => {
    const firstRow = splitter.rowStart.length - 1;
    const firstBatch = terms.length;
    for (const batch of splitter.addRows(rows)) terms.push(batch);
    return { firstRow, endRow: firstRow + rows.length, firstBatch, endBatch: terms.length };
  };
  const levels = levelEnds.map((end, level) => addStage(nodes.subarray(levelEnds[level - 1] ?? 0, end)));
  const constraints = addStage(roots.subarray(0, -1));
  const objective = addStage(roots.subarray(-1));

  const rowStart = splitter.rowStart.view();
  const column = splitter.columns.view();
  const { constants, coefficients, workspace } = splitter;
  const linear = { rowStart, column, coefficients };
  return {
    variables,
    intermediates: nodes.length,
    levels,
    constraints,
    objective,
    terms,
    constants,
    linear,
    workspace,
  };
}

export function planOf(split: Split, engine: Engine, large?: LargeCode): Plan {
  const { variables, intermediates, levels, constraints, objective, terms, constants, workspace } = split;
  const { rowStart, column, coefficients } = split.linear;
  const size = variables + intermediates;
  const first = assembleIn(workspace, constraints.endRow, size, [
    linearCoordinates(rowStart, column, constraints.endRow),
    ...terms.slice(0, constraints.endBatch).map(gradientCoordinates),
  ]);
  const ridges = large && intermediates === 0 ? large.chooseRidges(terms, variables) : [];
  const second = curvaturePattern(workspace, size, terms, ridges);
  const factors = large?.factorRows(terms, ridges, variables);
  const simd = (engine === 'auto' || engine === 'webassembly') && terms.some((batch) => isLarge(batch, engine));
  const memory = simd ? openTermMemory(variables + (intermediates > 0 ? objective.endRow : 0), size) : undefined;
  const batches = terms.map((batch, k) => {
    // The objective's gradient is dense, so there the inputs are their own slots.
    const slots = { gradient: first.slots[k + 1] ?? batch.inputs, hessian: () => second.slotsOf(k) };
    return kernelsOf(batch, slots, factors?.passes[k], engine, memory);
  });
  return {
    variables,
    intermediates,
    levels,
    constraints,
    objective,
    batches,
    constants,
    linear: { rowStart, column, coefficients, slots: first.slots[0] },
    partials: first.pattern,
    curvature: second.pattern,
    factors: factors?.pattern ?? emptyPattern(0, variables),
    memory,
  };
}

function kernelsOf(
  batch: Terms,
  slots: { readonly gradient: Int32Array; readonly hessian: () => Int32Array },
  factored: FactoredPasses | undefined,
  engine: Engine,
  memory: TermMemory | undefined,
): CompiledBatch {
  const { shape, rows } = batch;
  const large = isLarge(batch, engine);
  const kernel = (pass: Pass) => new Kernel(pass, engine, large ? memory : undefined);
  const gradient: Pass = { batch, program: shape.gradient, slots: slots.gradient, mode: 'plain' };
  const hessian: Pass = factored?.weights ?? new HessianPass(batch, slots.hessian);
  return {
    terms: batch,
    large,
    value: kernel({ batch, program: shape.value, slots: rows, mode: rows.length === 1 ? 'total' : 'plain' }),
    gradient: kernel(gradient),
    joint:
      large && slots.gradient === batch.inputs
        ? kernel({ ...gradient, program: joinPrograms(shape.gradient, shape.value), mode: 'joint' })
        : undefined,
    hessian: shape.pairs.length > 0 ? kernel(hessian) : undefined,
    factored: factored !== undefined,
    direction: factored && kernel(factored.values),
  };
}

function linearCoordinates(rowStart: Int32Array, column: Int32Array, rows: number): Coordinates {
  return {
    size: rowStart[rows],
    write(part, out) {
      if (part === 'columns') return out.set(column.subarray(0, rowStart[rows]));
      for (let i = 0; i < rows; i++) for (let k = rowStart[i]; k < rowStart[i + 1]; k++) out[k] = i;
    },
  };
}

function gradientCoordinates({ shape, count, inputs, rows }: Terms): Coordinates {
  return {
    size: inputs.length,
    write(part, out) {
      if (part === 'columns') return out.set(inputs);
      for (let t = 0, k = 0; t < count; t++) {
        for (let i = 0; i < shape.inputs; i++) out[k++] = rows[rows.length === 1 ? 0 : t];
      }
    },
  };
}
