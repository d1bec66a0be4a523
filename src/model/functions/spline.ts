import type { Callee, Grid } from '../graph/callee.js';

/**
 * The natural cubic spline through a grid, as a tensor product. Its second derivative across an edge of the grid is
 * zero, so it goes on beyond as a straight line, and has two continuous derivatives everywhere.
 */
export function spline({ axes, values }: Grid): Callee['evaluate'] {
  // Part p holds the second derivatives along the axes whose bits are set in p.
  const parts = [values];
  let stride = values.length;
  for (const axis of axes) {
    stride /= axis.length;
    parts.push(...parts.map((part) => curvatures(axis, stride, part)));
  }

  const along = (a: number, point: number[], partial: number, part: number, before: number): number => {
    if (a === axes.length) return parts[part][before];
    const axis = axes[a];
    const k = intervalOf(axis, point[a]);
    const at = before * axis.length + k;
    const [left, right] = [along(a + 1, point, partial, part, at), along(a + 1, point, partial, part, at + 1)];
    const bent = part + (1 << a);
    const [p, q] = [along(a + 1, point, partial, bent, at), along(a + 1, point, partial, bent, at + 1)];

    const width = axis[k + 1] - axis[k];
    const unbounded = (point[a] - axis[k]) / width;
    const t = Math.min(Math.max(unbounded, 0), 1);
    const s = 1 - t;
    const order = Number(partial >> 4 === a + 1) + Number((partial & 15) === a + 1);
    if (order === 2) return s * p + t * q;
    const slope = (right - left) / width + (width / 6) * ((1 - 3 * s * s) * p - (1 - 3 * t * t) * q);
    if (order === 1) return slope;
    const bend = ((width * width) / 6) * s * t * ((1 + s) * p + (1 + t) * q);
    return s * left + t * right - bend + slope * width * (unbounded - t);
  };
  return (point, partial) => along(0, point, partial, 0, 0);
}

/** The first or the last for a point outside. */
function intervalOf(axis: Float64Array, x: number): number {
  let low = 0;
  for (let high = axis.length - 1; high - low > 1;) {
    const middle = (low + high) >> 1;
    if (x < axis[middle]) high = middle;
    else low = middle;
  }
  return low;
}

/** The second derivatives along an axis whose points lie `stride` apart: a tridiagonal system for each line. */
function curvatures(axis: Float64Array, stride: number, values: Float64Array): Float64Array {
  const out = new Float64Array(values.length);
  const ratios = new Float64Array(axis.length);
  for (let at = 0; at < out.length; at++) {
    const k = Math.floor(at / stride) % axis.length;
    if (k === 0 || k === axis.length - 1) continue;
    const [before, after] = [axis[k] - axis[k - 1], axis[k + 1] - axis[k]];
    const turn = (values[at + stride] - values[at]) / after - (values[at] - values[at - stride]) / before;
    const pivot = 2 * (before + after) - before * ratios[k - 1];
    ratios[k] = after / pivot;
    out[at] = (6 * turn - before * out[at - stride]) / pivot;
  }
  for (let at = out.length - stride - 1; at >= 0; at--) {
    out[at] -= ratios[Math.floor(at / stride) % axis.length] * out[at + stride];
  }
  return out;
}
