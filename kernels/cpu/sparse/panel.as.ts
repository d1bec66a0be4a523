import { multiplyRows } from '../matrix/products.as';

/** totals[rows[i]] = row i of a dense panel times x[columns]. `work` takes a number for each of its rows and columns. */
export function multiplyPanel(
  height: i32,
  width: i32,
  rows: usize,
  columns: usize,
  values: usize,
  x: usize,
  work: usize,
  totals: usize,
): void {
  const image = work + 8 * <usize>width;
  for (let j: usize = 0; j < <usize>width; j++) store<f64>(work + 8 * j, load<f64>(x + 8 * load<u32>(columns + 4 * j)));
  multiplyRows(image, values, height, width, work);
  for (let i: usize = 0; i < <usize>height; i++)
    store<f64>(totals + 8 * load<u32>(rows + 4 * i), load<f64>(image + 8 * i));
}
