import { describe, expect, test, vi } from 'vitest';
import { plainLoops } from '../../kernels/cpu/loops.js';
import { openSimdLoops } from '../../kernels/cpu/simd-loops.js';
import { CpuWorkspace } from '../../kernels/cpu/workspace.js';
import { checkClose, range } from './dense.js';
import { randomVector } from './operators.js';

const LIMITS = { target: 0, maxIterations: 1, flatness: 0, radiusSquared: 0 };
const symmetric = (i, j) => Math.sin(i + j + 0.1 * Math.abs(i - j));
const lopsided = (i, j) => Math.sin(i + 2 * j);

function patternOf(columns, lists) {
  const rowStart = new Int32Array(lists.length + 1);
  lists.forEach((list, i) => (rowStart[i + 1] = rowStart[i] + list.length));
  return { rows: lists.length, columns, rowStart, column: Int32Array.from(lists.flat()) };
}

/** Rows of a grid whose lines have this many points, and whose ends lack a neighbour. */
function stencil(size, line, offsets) {
  const reaches = (i, offset) => Math.abs(offset) !== 1 || Math.floor((i + offset) / line) === Math.floor(i / line);
  const row = (i) => offsets.filter((offset) => i + offset >= 0 && i + offset < size && reaches(i, offset));
  return patternOf(
    size,
    range(size, (i) => row(i).map((offset) => i + offset)),
  );
}

function ragged(rows, columns, lengthOf) {
  return patternOf(
    columns,
    range(rows, (i) => range(lengthOf(i), (k) => ((i * i) % 7) + 7 * k)),
  );
}

/** Points with `freedom(point)` coordinates each, all coupled to those of the points that `linked` accepts. */
function mesh(points, freedom, linked = () => true) {
  let size = 0;
  const own = range(points, (point) => range(freedom(point), () => size++));
  const columns = (point) =>
    [-30, -7, -1, 0, 1, 7, 30].flatMap((step) => (linked(point, point + step) && own[point + step]) || []);
  return patternOf(
    size,
    own.flatMap((rows, point) => rows.map(() => columns(point))),
  );
}

/** A SIMD workspace, and the names of the kernels that it has called. */
function watchedWorkspace() {
  const called = new Set();
  const { Instance } = WebAssembly;
  const spy = vi.spyOn(WebAssembly, 'Instance').mockImplementation(function (...parts) {
    const watched = ([name, kernel]) => [name, (...numbers) => (called.add(name), kernel(...numbers))];
    return { exports: Object.fromEntries(Object.entries(new Instance(...parts).exports).map(watched)) };
  });
  const space = new CpuWorkspace(openSimdLoops(0));
  spy.mockRestore();
  return { space, called };
}

/** For each function of the values in turn: a bare product, and one with every addend and a sum. */
function* products(space, pattern, valueFunctions) {
  const { rows, columns, rowStart, column } = pattern;
  const [matrix, state] = [space.matrix(pattern), space.state()];
  const [x, out, v] = [columns, rows, rows].map((length, seed) => {
    const vector = space.vector(length);
    space.write(vector, (values) => values.set(randomVector(length, seed + 1)));
    return vector;
  });
  space.begin(state, LIMITS);
  for (const valueOf of valueFunctions) {
    const values = new Float64Array(column.length);
    for (let i = 0; i < rows; i++)
      for (let k = rowStart[i]; k < rowStart[i + 1]; k++) values[k] = valueOf(i, column[k]);
    space.write(matrix, (target) => target.set(values));
    space.combine(state, { out, products: [[matrix, x]] });
    const bare = space.view(out).slice();
    const addends = [[2, out], [-3, v]]; // prettier-ignore
    space.combine(state, { out, products: [[matrix, x]], factor: 0.3, addends, sum: ['residual', out] });
    yield [bare, space.view(out).slice(), [space.status(state).residual]];
  }
}

/** Returns the kernel that made the products of each function of the values. */
function checkProducts(pattern, valueFunctions) {
  const { space, called } = watchedWorkspace();
  const expected = products(new CpuWorkspace(plainLoops), pattern, valueFunctions);
  return Array.from(products(space, pattern, valueFunctions), (found) => {
    expected.next().value.forEach((array, k) => checkClose(found[k], array, 1e-13, 'product'));
    const kernel = ['multiply', 'multiplyPanel', 'multiplySlices', 'addTriples']
      .filter((name) => called.has(name))
      .join();
    called.clear();
    return kernel;
  });
}

describe("the CPU's layouts of a matrix", () => {
  test.each([
    ['a small stencil', 'multiply', () => stencil(900, 30, [-30, -1, 0, 1, 30])],
    ['a stencil of odd length', 'multiplySlices', () => stencil(19 ** 3, 19, [-361, -19, -1, 0, 1, 19, 361])],
    ['a stencil of even length, in short lines', 'multiplySlices', () => stencil(9001, 5, [-5, 0, 1, 5])],
    ['a huge stencil', 'multiplySlices', () => stencil(120_000, 300, [-300, -1, 0, 1, 300])],
    ['rows of every length', 'multiplySlices', () => ragged(1537, 600, (i) => (i * 31) % 80)],
    ['rows that are mostly empty', 'multiplySlices', () => ragged(9000, 600, (i) => (i % 1000 < 600 ? 0 : 9))],
    ['a huge ragged matrix', 'multiply', () => ragged(15_000, 600, (i) => (i * 31) % 80)],
    [
      'equal rows among empty ones',
      'multiplyPanel',
      () =>
        patternOf(
          99,
          range(900, (i) => range(i % 3 ? 37 : 0, (j) => 2 * j)),
        ),
    ],
    [
      'equal rows, of which one is cut in two',
      'multiplySlices',
      () => patternOf(40, [...range(600, () => range(40, (j) => j)), range(9, (j) => j), range(31, (j) => 9 + j)]),
    ],
    ['points in a plane', 'multiplySlices', () => mesh(1000, () => 2)],
    ['points in space', 'addTriples', () => mesh(501, () => 3)],
    ['points with six coordinates', 'addTriples', () => mesh(200, () => 6)],
    ['points of which some are held', 'addTriples', () => mesh(500, (point) => (point % 20 ? 3 : (point / 20) % 3))],
    [
      'blocks without a mirror image above',
      'multiplySlices',
      () =>
        mesh(
          500,
          () => 3,
          (a, b) => a !== 9 || b !== 16,
        ),
    ],
    [
      'blocks without one below',
      'multiplySlices',
      () =>
        mesh(
          500,
          () => 3,
          (a, b) => a !== 16 || b !== 9,
        ),
    ],
  ])('multiply by %s with %s', (_, kernel, pattern) => {
    expect(checkProducts(pattern(), [symmetric])).toEqual([kernel]);
  });

  test('use one triangle only while the values are symmetric', () => {
    const oneOff = (i, j) => symmetric(i, j) + Number(i === 1001 && j === 1004);
    const doubled = (i, j) => 2 * symmetric(i, j);
    expect(
      checkProducts(
        mesh(500, () => 3),
        [symmetric, doubled, lopsided, oneOff, symmetric],
      ),
    ).toEqual(['addTriples', 'addTriples', 'multiplySlices', 'multiplySlices', 'addTriples']);
  });
});
