// Begins an inner recurrence, whose goal is relative to the outer one's residual.
@group(2) @binding(1) var<storage, read_write> nextInner: State;

@compute @workgroup_size(THREADS)
fn main(@builtin(global_invocation_id) id: vec3u) {
  gather(id.x);
  if (id.x != 0) { return; }
  var inner = State();
  inner.stop = state.stop;
  inner.goal = max(step.factors.first.x * rounded(totals[SUM_RESIDUAL]), LEAST_TARGET);
  inner.flatness = step.factors.second.x;
  inner.radiusSquared = step.factors.third.x;
  inner.maxIterations = step.option;
  nextInner = inner;
}
