import { steps } from '../../arrays/views.js';
import { differentiate } from '../../shapes/shape.js';
import { Coefficients } from '../coefficients.js';
import type { Terms } from '../group.js';
import { addScales, isUniform, picked, zeros } from './items.js';
import type { TermColumns } from './term-reader.js';

/** What all the terms have in common is not stored for each. */
export function batchOf(pieces: readonly TermColumns[]): Terms {
  const [first] = pieces;
  const shape = differentiate(Int32Array.from(first.tokens), first.inputs.length, first.data.length);
  const count = pieces.reduce((total, piece) => total + piece.count, 0);
  const common = Float64Array.from(first.data, ({ numbers }) => numbers[0]);
  const varying = [...common.keys()].filter((d) =>
    pieces.some(({ data }) => data[d].factors.length > 0 || !isUniform(data[d].numbers, common[d])),
  );
  const oneRow = pieces.every(({ rows }) => isUniform(rows, first.rows[0]));
  const rows = oneRow ? first.rows.slice(0, 1) : new Int32Array(count);
  const inputs = new Int32Array(count * shape.inputs);
  const data = new Coefficients();
  data.numbers.items = new Float64Array((data.numbers.length = count * varying.length));
  let t = 0;
  for (const piece of pieces) {
    const whole = <List extends Int32Array | Float64Array>(list: List) =>
      list.length < piece.count ? picked(list, zeros(piece.count)) : list;
    if (!oneRow) rows.set(whole(piece.rows), t);
    piece.inputs.forEach((columns, i) => spread(columns, inputs, t * shape.inputs + i, shape.inputs));
    varying.forEach((d, column) => {
      const { numbers, factors } = piece.data[d];
      addScales(data, steps(piece.count, varying.length, t * varying.length + column), {
        numbers: whole(numbers),
        factors,
      });
    });
    t += piece.count;
  }
  return { shape, count, inputs, rows, varying, common, data };
}

function spread(list: Int32Array, out: Int32Array, first: number, stride: number): void {
  for (let t = 0; t < list.length; t++) out[first + t * stride] = list[t];
}
