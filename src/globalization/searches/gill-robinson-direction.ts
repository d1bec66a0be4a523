import type { GillRobinsonSearch } from './gill-robinson.js';
import type { GillRobinsonMerit } from '../merits/gill-robinson.js';
import type { BoxModel } from '../../steps/box/model.js';
import type { BoxQp } from '../../steps/box/qp.js';

/** Makes the model that of M. A row whose y is pinned has y out of play, which doubles its penalty's weight. */
export function modelLagrangian(merit: GillRobinsonMerit, model: BoxModel): void {
  const { y } = merit.iterate;
  for (let i = 0; i < y.length; i++) {
    const pinned = merit.isPinned(i);
    model.face.rowPenalty[i] = pinned ? merit.penalty / 2 : merit.penalty;
    model.estimate[i] = pinned ? 2 * merit.estimate[i] - y[i] : merit.estimate[i];
  }
}

/** Makes the model's step the path's direction, with the best y for it, and returns the slope of M. */
export function takeDirection(merit: GillRobinsonMerit, model: BoxModel, path: GillRobinsonSearch): number {
  const { y } = merit.iterate;
  path.dv.set(model.step);
  for (let i = 0; i < y.length; i++) path.dy[i] = merit.isPinned(i) ? 0 : model.multipliers[i] - y[i];
  return merit.slope(path.dv, path.dy);
}

/** Directs the path to the minimizer of M's convexified model over the bounds. False when no shift makes it convex. */
export function directByQp(merit: GillRobinsonMerit, qp: BoxQp, path: GillRobinsonSearch, budget: number) {
  modelLagrangian(merit, qp.model);
  const rounding = merit.rounding();
  return qp.solve(path.damping, budget, () => takeDirection(merit, qp.model, path) <= rounding);
}
