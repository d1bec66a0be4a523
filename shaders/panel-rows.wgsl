// Multiplies the rows of a dense panel by a vector, in segments, for `combine` to add up. LANES threads share a segment
// and take its entries in turn, so that neighbouring threads read neighbouring addresses. `length` is the number of
// columns, `option` that of a row's segments, and terms[0].column the one list of columns that all rows share.
@compute @workgroup_size(THREADS)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) thread: u32) {
  if (state.stop != RUNNING) { return; }
  let term = step.terms[0];
  let lane = thread % LANES;
  let teams = THREADS / LANES;
  let span = (step.length + step.option - 1) / step.option;
  for (var first = group.x * teams; first < term.segmentCount; first += step.groups * teams) {
    let segment = first + thread / LANES;
    let row = term.values + segment / step.option * step.length;
    let start = segment % step.option * span;
    let end = select(0, min(start + span, step.length), segment < term.segmentCount);
    var share = Real();
    for (var j = start + lane; j < end; j += LANES) {
      share = add(share, mul(entries[row + j], vectors[term.input + indices[term.column + j]]));
    }
    shares[thread] = share;
    workgroupBarrier();
    if (lane == 0 && segment < term.segmentCount) {
      for (var k = 1u; k < LANES; k++) { share = add(share, shares[thread + k]); }
      vectors[term.partials + segment] = share;
    }
    workgroupBarrier();
  }
}
