// Steihaug's stops, then CG's step: x += alpha p, r -= alpha q, and the new r'r.
@compute @workgroup_size(THREADS)
fn main(@builtin(global_invocation_id) id: vec3u) {
  if (state.stop != RUNNING) {
    if (id.x == 0) { nextState = state; }
    return;
  }
  let x = step.at.x;
  let r = step.at.y;
  let p = step.at.z;
  let q = step.at.w;
  let bounded = step.option != 0;
  gather(id.x);

  var next = state;
  next.iterations++;
  var alpha = Real();
  if (isBelow(state.flatness * rounded(totals[SUM_PP]), rounded(totals[SUM_CURVATURE]))) {
    alpha = div(state.rz, totals[SUM_CURVATURE]);
    let length = rounded(alpha);
    let reach = rounded(totals[SUM_XNX]) + length * (2 * rounded(totals[SUM_XNP]) + length * rounded(totals[SUM_PNP]));
    if (bounded && isAtMost(state.radiusSquared, reach)) { next.stop = BOUNDARY; }
  } else {
    next.stop = CURVATURE;
  }
  if (id.x == 0) { nextState = next; }

  var sum = Real();
  for (var i = id.x; i < select(0, step.length, next.stop == RUNNING); i += stride()) {
    vectors[x + i] = add(vectors[x + i], mul(alpha, vectors[p + i]));
    let residual = add(vectors[r + i], mul(-alpha, vectors[q + i]));
    vectors[r + i] = residual;
    sum = add(sum, mul(residual, residual));
  }
  publish(SUM_RESIDUAL, id.x, sum);
}
