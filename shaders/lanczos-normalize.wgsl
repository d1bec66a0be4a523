// Logs a row of the tridiagonal matrix, tests for an invariant subspace, and brings w to length 1.
@compute @workgroup_size(THREADS)
fn main(@builtin(global_invocation_id) id: vec3u) {
  if (state.stop != RUNNING) {
    if (id.x == 0) { nextState = state; }
    return;
  }
  let w = step.at.x;
  let log = step.at.y;
  gather(id.x);

  let alpha = rounded(state.alpha);
  let beta = rounded(state.beta);
  let extent = alpha * alpha + beta * beta + rounded(totals[SUM_RESIDUAL]);
  var next = state;
  next.iterations++;
  next.beta = root(totals[step.option]);
  if (isAtMost(rounded(totals[step.option]), state.goal * extent)) { next.stop = CONVERGED; }
  if (id.x == 0) {
    nextState = next;
    vectors[log + 2 * state.iterations] = state.alpha;
    vectors[log + 2 * state.iterations + 1] = next.beta;
  }
  if (next.stop != RUNNING) { return; }

  let inverse = div(real(vec2f(1, 0)), next.beta);
  for (var i = id.x; i < step.length; i += stride()) { vectors[w + i] = mul(inverse, vectors[w + i]); }
}
