// out += the sum of `option` vectors, each with its coefficient.
@compute @workgroup_size(THREADS)
fn main(@builtin(global_invocation_id) id: vec3u) {
  if (state.stop != RUNNING) { return; }
  for (var i = id.x; i < step.length; i += stride()) {
    var total = vectors[step.at.x + i];
    for (var k = 0u; k < step.option; k++) {
      let addend = step.addends[k];
      total = add(total, mul(real(addend.coefficient), vectors[addend.place + i]));
    }
    vectors[step.at.x + i] = total;
  }
}
