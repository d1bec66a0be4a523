import { offsetAt, sizeOf, termsStart, type Gather } from './arrays.js';
import { calleeOf } from './callee.js';
import type { Node } from './graph.js';
import { Op, OPERATIONS } from './operations.js';
import type { NodeValues } from './values.js';

/** The elements of an array from those of its operands. A variable or a parameter that has no value is NaN. */
export function arrayValues({ graph, x, parameters }: NodeValues, node: Node, operands: Float64Array[]): Float64Array {
  const array = graph.shaped.get(node)!;
  if (array.kind === 'data') return array.values;
  const out = new Float64Array(sizeOf(array.shape));
  if (array.kind === 'gather') gather(array, operands, out);
  else if (array.kind === 'join') operands.forEach((part, k) => out.set(part, array.starts[k]));
  else if (graph.op[node] === Op.Call) {
    for (let k = 0; k < out.length; k++) {
      const [id, ...values] = operands.map((list) => list[k % list.length]);
      out[k] = values.some(Number.isNaN) ? NaN : calleeOf(id).evaluate(values, 0);
    }
  } else if (array.kind === 'elementwise') {
    const { apply } = OPERATIONS[graph.op[node]];
    const [a, b = a, c = a] = operands;
    for (let k = 0; k < out.length; k++) out[k] = apply(a[k % a.length], b[k % b.length], c[k % c.length]);
  } else {
    const source = array.kind === 'variables' ? x : parameters;
    for (let k = 0; k < out.length; k++) out[k] = source[array.first + k];
  }
  return out;
}

function gather(array: Gather, [a, b]: Float64Array[], out: Float64Array): void {
  const [left, right = left] = array.walks;
  for (let element = 0; element < out.length; element++) {
    const [i, j] = [offsetAt(left.outer, element), offsetAt(right.outer, element)];
    let total = 0;
    for (let k = termsStart(array, element, 0), end = termsStart(array, element, 1); k < end; k++)
      total += a[i + left.inner[k]] * (b ? b[j + right.inner[k]] : 1);
    out[element] = total;
  }
}
