import { InputError } from '../../errors.js';
import { quoted } from '../../quote.js';
import type { SparseMatrix } from '../../linalg/sparse.js';
import type { Problem } from '../../problem/problem.js';
import { someNames } from '../text.js';
import { Lines, type Layout } from './lines.js';
import { quadraticFunctions } from '../quadratic-program.js';
import { Sections } from './sections.js';

/** Reads an MPS or QPS file, fixed or free. The text's lines end in \n. */
export function readMps(text: string, onProgress?: (fraction: number) => void): Problem {
  // A fixed file is also a free one unless its names hold blanks, and then its lines have too many words.
  const errors: InputError[] = [];
  let reported = 0;
  const report = (fraction: number) => onProgress?.((reported = Math.max(reported, fraction)));
  for (const layout of ['free', 'fixed'] satisfies Layout[]) {
    const sections = new Sections(new Lines(text, layout, report));
    try {
      sections.read();
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      errors.push(error);
      continue;
    }
    const problem = toProblem(sections);
    report(1);
    return problem;
  }
  // The layout that got further is the file's.
  const [free, fixed] = errors;
  throw (fixed.line ?? 0) > (free.line ?? 0) ? fixed : free;
}

function rowBounds(type: string, rightSide: number, range: number | undefined): [number, number] {
  const width = range === undefined ? (type === 'E' ? 0 : Infinity) : Math.abs(range);
  const extendsDown = type === 'L' || (type === 'E' && (range ?? 0) < 0);
  if (extendsDown) return [width === Infinity ? -Infinity : rightSide - width, rightSide];
  return [rightSide, width === Infinity ? Infinity : rightSide + width];
}

function selectRows(all: SparseMatrix, kept: readonly number[]): SparseMatrix {
  const rowStart = new Int32Array(kept.length + 1);
  const column = new Int32Array(all.column.length);
  const values = new Float64Array(all.column.length);
  let count = 0;
  kept.forEach((row, i) => {
    for (let k = all.rowStart[row]; k < all.rowStart[row + 1]; k++) {
      if (all.values[k] === 0) continue;
      column[count] = all.column[k];
      values[count++] = all.values[k];
    }
    rowStart[i + 1] = count;
  });
  return {
    rows: kept.length,
    columns: all.columns,
    rowStart,
    column: column.slice(0, count),
    values: values.slice(0, count),
  };
}

function toProblem(sections: Sections): Problem {
  const { entries, rowTypes, rightSides, ranges, quadratics, warnings, lines } = sections;
  const rowNames = sections.rows.list;
  const columnNames = sections.columns.list;
  const all = entries.toMatrix(rowNames.length, columnNames.length, (k, firstLine) => {
    const place = `column ${quoted(columnNames[entries.column.items[k]])} in row ${quoted(rowNames[entries.row.items[k]])}`;
    return lines.fail(`the entry for ${place} repeats line ${firstLine}`, entries.line.items[k]);
  });

  const objective = sections.objectiveRow();
  const kept = [...rowTypes.keys()].filter((row) => rowTypes[row] !== 'N');
  const unused = rowNames.filter((_, row) => rowTypes[row] === 'N' && row !== objective);
  if (unused.length > 0) {
    warnings.push(
      `the objective is ${rowNames[objective]}; the other rows of type N are dropped: ${someNames(unused)}`,
    );
  }
  const ranged = [...ranges.keys()].filter((row) => rowTypes[row] === 'N').map((row) => rowNames[row]);
  if (ranged.length > 0) warnings.push(`a range on a row of type N has no effect: ${someNames(ranged)}`);

  const cost = new Float64Array(columnNames.length);
  if (objective >= 0) {
    for (let k = all.rowStart[objective]; k < all.rowStart[objective + 1]; k++) cost[all.column[k]] = all.values[k];
  }
  const constraintLower = new Float64Array(kept.length);
  const constraintUpper = new Float64Array(kept.length);
  kept.forEach((row, i) => {
    [constraintLower[i], constraintUpper[i]] = rowBounds(rowTypes[row], rightSides.get(row) ?? 0, ranges.get(row));
  });
  const productsOf = (row: number) => quadratics.get(row)?.products() ?? [];

  return {
    ...quadraticFunctions({
      constant: 0 - (rightSides.get(objective) ?? 0),
      cost,
      objectiveProducts: productsOf(objective),
      matrix: selectRows(all, kept),
      rowProducts: kept.flatMap((row, i) => productsOf(row).map((product) => ({ ...product, row: i }))),
    }),
    ...sections.bounds.finish(warnings),
    start: new Float64Array(columnNames.length),
    constraintLower,
    constraintUpper,
    maximize: sections.maximize,
    variableName: (j) => columnNames[j],
    constraintName: (i) => rowNames[kept[i]],
    warnings,
  };
}
