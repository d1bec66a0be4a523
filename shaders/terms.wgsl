// Evaluates terms of one shape, one thread a term. The host appends `evaluate`, which src/model/shapes/wgsl.ts prints.
// `at` holds the places of the point's high and low words, of the weights and of the outputs. terms[0] holds those of
// the terms' rows (rowStart), their inputs (column) and their data (values, up to input). `option` is 0 for one row.
fn input(t: u32, width: u32, i: u32) -> u32 { return indices[step.terms[0].column + width * t + i]; }
fn high(place: u32) -> f32 { return vectors[step.at.x + place]; }
fn low(place: u32) -> f32 { return vectors[step.at.y + place]; }
fn own(t: u32, datum: u32) -> f32 { return entries[step.terms[0].values + datum * step.length + t]; }
fn ofAll(datum: u32) -> f32 { return entries[step.terms[0].input - 1 - datum]; }

// A row without weight adds nothing, even where it is undefined.
fn put(t: u32, output: u32, weight: f32, value: f32) {
  vectors[step.at.w + output * step.length + t] = select(weight * value, 0, weight == 0);
}

@compute @workgroup_size(THREADS)
fn main(@builtin(global_invocation_id) id: vec3u) {
  for (var t = id.x; t < step.length; t += stride()) {
    evaluate(t, vectors[step.at.z + indices[step.terms[0].rowStart + step.option * t]]);
  }
}
