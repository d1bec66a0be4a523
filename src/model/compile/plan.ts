import type { SparsePattern } from '../../linalg/sparse.js';
import type { Graph, Node } from '../graph/graph.js';
import { Kernel, type Engine } from '../shapes/kernel.js';
import type { Coefficients } from './coefficients.js';
import type { Terms } from './group.js';
import { chooseIntermediates } from './intermediates.js';
import { assembleIn, type Coordinates } from './pattern-builder.js';
import { Splitter } from './split.js';

/** The functions of a problem, as nodes of a graph. */
export interface Roots {
  readonly objective: Node;
  readonly constraints: ArrayLike<Node>;
}

export interface CompiledBatch {
  readonly terms: Terms;
  readonly value: Kernel;
  readonly gradient: Kernel;
  readonly hessian: Kernel | undefined;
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
export interface Plan {
  readonly variables: number;
  readonly intermediates: number;
  readonly levels: readonly Stage[];
  readonly constraints: Stage;
  readonly objective: Stage;
  readonly batches: readonly CompiledBatch[];
  readonly constants: Coefficients;
  readonly linear: {
    readonly rowStart: Int32Array;
    readonly column: Int32Array;
    readonly coefficients: Coefficients;
    /** The entry of `partials` for each coefficient but the objective's. */
    readonly slots: Int32Array;
  };
  /** The derivatives by z of all rows but the objective. Without intermediates this is the Jacobian. */
  readonly partials: SparsePattern;
  /** The lower triangle of the second derivatives by z. Without intermediates this is the Hessian. */
  readonly curvature: SparsePattern;
}

export function planFunctions(graph: Graph, variables: number, functions: Roots, engine: Engine): Plan {
  const roots = new Int32Array(functions.constraints.length + 1);
  roots.set(functions.constraints);
  roots[roots.length - 1] = functions.objective;
  const { nodes, levelEnds, place } = chooseIntermediates(graph, roots);

  const splitter = new Splitter(graph, variables, place);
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
  const size = variables + nodes.length;
  const assemble = assembleIn.bind(undefined, splitter.workspace);
  const first = assemble(constraints.endRow, size, [
    linearCoordinates(rowStart, column, constraints.endRow),
    ...terms.slice(0, constraints.endBatch).map(gradientCoordinates),
  ]);
  const second = assemble(size, size, terms.map(hessianCoordinates));
  // The objective's gradient is dense, so there the inputs are their own slots.
  const batches = terms.map((batch, k) =>
    kernelsOf(batch, first.slots[k + 1] ?? batch.inputs, second.slots[k], engine),
  );
  return {
    variables,
    intermediates: nodes.length,
    levels,
    constraints,
    objective,
    batches,
    constants: splitter.constants,
    linear: { rowStart, column, coefficients: splitter.coefficients, slots: first.slots[0] },
    partials: first.pattern,
    curvature: second.pattern,
  };
}

function kernelsOf(batch: Terms, gradientSlots: Int32Array, hessianSlots: Int32Array, engine: Engine): CompiledBatch {
  const { shape, rows } = batch;
  const valueMode = rows.length === 1 ? 'total' : 'plain';
  return {
    terms: batch,
    value: new Kernel({ batch, program: shape.value, slots: rows, mode: valueMode }, engine),
    gradient: new Kernel({ batch, program: shape.gradient, slots: gradientSlots, mode: 'plain' }, engine),
    hessian:
      shape.pairs.length > 0
        ? new Kernel({ batch, program: shape.hessian, slots: hessianSlots, mode: 'weighted' }, engine)
        : undefined,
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

function hessianCoordinates({ shape, count, inputs }: Terms): Coordinates {
  const { pairs } = shape;
  return {
    size: count * pairs.length,
    write(part, out) {
      pairs.forEach(([i, j], e) => writePair(inputs, shape.inputs, i, j, part === 'rows', out, e, pairs.length));
    },
  };
}

/** For each term, the larger or the smaller of its inputs i and j. */
function writePair(
  inputs: Int32Array,
  width: number,
  i: number,
  j: number,
  larger: boolean,
  out: Int32Array,
  first: number,
  stride: number,
): void {
  for (let at = 0, k = first; at < inputs.length; at += width, k += stride) {
    out[k] = larger ? Math.max(inputs[at + i], inputs[at + j]) : Math.min(inputs[at + i], inputs[at + j]);
  }
}
