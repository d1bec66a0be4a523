// CG's convergence test and new direction, p = z + beta p, with the sums that Steihaug's stops need.
@compute @workgroup_size(THREADS)
fn main(@builtin(global_invocation_id) id: vec3u) {
  if (state.stop != RUNNING) {
    if (id.x == 0) { nextState = state; }
    return;
  }
  let x = step.at.x;
  let z = step.at.y;
  let p = step.at.z;
  let norm = step.at.w;
  gather(id.x);

  var next = state;
  next.residual = rounded(totals[SUM_RESIDUAL]);
  next.rz = totals[step.option];
  if (isAtMost(next.residual, state.goal)) {
    next.stop = CONVERGED;
  } else if (state.iterations >= state.maxIterations) {
    next.stop = LIMIT;
  }
  if (id.x == 0) { nextState = next; }

  var beta = Real();
  if (state.iterations > 0) { beta = div(next.rz, state.rz); }
  var pp = Real();
  var pNp = Real();
  var xNp = Real();
  var xNx = Real();
  for (var i = id.x; i < select(0, step.length, next.stop == RUNNING); i += stride()) {
    var direction = vectors[z + i];
    if (state.iterations > 0) { direction = add(direction, mul(beta, vectors[p + i])); }
    vectors[p + i] = direction;
    pp = add(pp, mul(direction, direction));
    if (norm != NONE) {
      let weight = vectors[norm + i];
      let point = vectors[x + i];
      pNp = add(pNp, mul(mul(weight, direction), direction));
      xNp = add(xNp, mul(mul(weight, point), direction));
      xNx = add(xNx, mul(mul(weight, point), point));
    }
  }
  publish(SUM_PP, id.x, pp);
  if (norm != NONE) {
    publish(SUM_PNP, id.x, pNp);
    publish(SUM_XNP, id.x, xNp);
    publish(SUM_XNX, id.x, xNx);
  }
}
