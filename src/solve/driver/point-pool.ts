import type { Point } from '../../problem/reformulation.js';
import type { Candidate } from '../check/checked-problem.js';

/** The arrays of one run's candidates. Most candidates are dropped an iteration later, and the next takes their place. */
export class PointPool {
  private readonly points: Point[] = [];

  /** `like` gives the sizes. */
  constructor(private readonly like: Point) {}

  /** A point to overwrite. `held` must name every candidate of the run that is still of use. */
  spare(held: readonly (Candidate | undefined)[]): Point {
    const { points, like } = this;
    const free = points.find((point) => held.every((candidate) => candidate?.point !== point));
    if (free) return free;
    const point = { x: new Float64Array(like.x.length), y: new Float64Array(like.y.length) };
    points.push(point);
    return point;
  }
}
