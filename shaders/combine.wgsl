// out = factor (A x + B y) + a u + b v, and its dot product with a partner. One thread takes one row.
fn rowProduct(term: Term, row: u32) -> Real {
  let start = indices[term.rowStart + row];
  let end = indices[term.rowStart + row + 1];
  var total = Real();
  if (end - start > LONG_ROW) {
    for (var k = start; k + LONG_ROW < end; k += SEGMENT) { total = add(total, vectors[term.partials + k / LONG_ROW]); }
  } else {
    for (var k = start; k < end; k++) {
      total = add(total, mul(entries[term.values + k], vectors[term.input + indices[term.column + k]]));
    }
  }
  return total;
}

@compute @workgroup_size(THREADS)
fn main(@builtin(global_invocation_id) id: vec3u) {
  if (state.stop != RUNNING) { return; }
  let out = step.at.x;
  let u = step.at.y;
  let v = step.at.z;
  let partner = step.at.w;
  let factor = real(step.factors.first);
  let a = real(step.factors.second);
  let b = real(step.factors.third);
  let first = step.terms[0];
  let second = step.terms[1];

  var sum = Real();
  for (var i = id.x; i < step.length; i += stride()) {
    var total = Real();
    if (step.termCount > 0) { total = rowProduct(first, i); }
    if (step.termCount > 1) { total = add(total, rowProduct(second, i)); }
    total = mul(factor, total);
    if (u != NONE) { total = add(total, mul(a, vectors[u + i])); }
    if (v != NONE) { total = add(total, mul(b, vectors[v + i])); }
    vectors[out + i] = total;
    if (partner != NONE) { sum = add(sum, mul(total, vectors[partner + i])); }
  }
  if (partner != NONE) { publish(step.option, id.x, sum); }
}
