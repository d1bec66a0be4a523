import { afterEach, expect, it, vi } from 'vitest';
import { Graph } from '../../src/model/graph/graph.js';
import { Op } from '../../src/model/graph/operations.js';
import { compileProblem } from '../../src/model/compile/compile.js';
import { expectClose, numbersOf, vector } from './support.js';

afterEach(() => vi.restoreAllMocks());

const SIZE = 20_000;
const PARAMETER = 3;
// Each datum stays the same for more than a chunk of terms, and then changes.
const scaleOf = (j) => (j < SIZE / 2 ? 2 : 5);
const shiftOf = (j) => (j < SIZE - 100 ? 1 : j / SIZE);

/** Row j is x[j] / p + p + sin(x[j]). The last terms of the objective follow p too, if so asked. */
function evaluated(follows, point) {
  const graph = new Graph();
  const p = graph.parameter(0);
  const terms = Array.from({ length: SIZE }, (_, j) => {
    const shift = follows && j === SIZE - 1 ? p : graph.constant(shiftOf(j));
    const square = graph.binary(Op.Power, graph.binary(Op.Subtract, graph.variable(j), shift), graph.constant(2));
    return graph.binary(Op.Multiply, graph.constant(scaleOf(j)), square);
  });
  const constraints = terms.map((_, j) => {
    const x = graph.variable(j);
    return graph.sum([graph.binary(Op.Divide, x, p), p, graph.unary(Op.Sin, x)]);
  });
  const zeros = new Float64Array(SIZE);
  const data = { lower: zeros, upper: zeros, start: zeros, constraintLower: zeros, constraintUpper: zeros };
  const parameters = Float64Array.of(PARAMETER);
  return numbersOf(compileProblem(graph, { objective: graph.sum(terms), constraints, parameters, ...data }), point);
}

it.each([false, true])('joins the chunks of a large model, with a parameter among the data: %s', (follows) => {
  const x = vector(SIZE, (j) => Math.cos(j));
  const { Memory } = WebAssembly;
  const instances = vi.spyOn(WebAssembly, 'Memory').mockImplementation(function (size) {
    return new Memory(size);
  });
  const compiled = evaluated(follows, x);
  expect(instances).toHaveBeenCalled();
  const shift = (j) => (follows && j === SIZE - 1 ? PARAMETER : shiftOf(j));
  expectClose(
    compiled.gradient,
    vector(SIZE, (j) => 2 * scaleOf(j) * (x[j] - shift(j))),
    1e-12,
  );
  expectClose(
    compiled.constraints,
    x.map((value) => value / PARAMETER + PARAMETER + Math.sin(value)),
    1e-12,
  );

  instances.mockImplementation(function () {
    throw new RangeError('out of memory');
  });
  expect(evaluated(follows, x)).toEqual(compiled);
});
