// Makes the values of a matrix, one thread an entry, by a `Rule` of kernels/assembler.ts. `at` holds the places of
// from, left, right and diagonal. terms[0] holds those of the entries' rows (rowStart), columns, values and sources (input).
// A panel lists each row and column once. It has its width in `partials`, and in `segments` its height if it is transposed.
const ABSOLUTE = 1u;
const SQUARED = 2u;
const COUPLING = 3u;

fn factorAt(vector: u32, i: u32) -> f32 {
  if (vector == NONE) { return 1; }
  return vectors[vector + i];
}

@compute @workgroup_size(THREADS)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let matrix = step.terms[0];
  for (var k = id.x; k < step.length; k += stride()) {
    var place = vec2u(k);
    if (matrix.partials > 0) { place = vec2u(k / matrix.partials, k % matrix.partials); }
    var source = select(k, place.y * matrix.segments + place.x, matrix.segments > 0);
    if (matrix.input != NONE) { source = indices[matrix.input + k]; }
    var value = 0.0;
    if (source != NONE) { value = factorAt(step.at.x, source); }
    var i = NONE;
    if (matrix.rowStart != NONE) { i = indices[matrix.rowStart + place.x]; }
    let j = indices[matrix.column + place.y];
    let left = factorAt(step.at.y, i);
    let right = factorAt(step.at.z, j);

    if (step.option == SQUARED) {
      value *= value;
    } else if (step.option == COUPLING) {
      value = select(abs(value) * (abs(value) / max(abs(value), abs(right))), 0, i == j || value == 0);
    } else {
      value = select(left * (value * right), 0, left == 0 || right == 0);
      if (step.at.w != NONE && i == j) { value += vectors[step.at.w + i]; }
      if (step.option == ABSOLUTE) { value = abs(value); }
    }
    entries[matrix.values + k] = value;
  }
}
