import { allFinite, normInf } from '../linalg/vector.js';
import { noEvaluations, type Evaluations } from '../problem/memoize.js';
import type { Problem } from '../problem/problem.js';
import { movedInside } from '../problem/start.js';
import { Clock, Interrupt } from '../solve/driver/clock.js';
import { resolveOptions, type SolveOptions } from '../solve/options.js';
import type { Result } from '../solve/result.js';
import type { IterationReport } from '../solve/iteration-report.js';
import { solve } from '../solve/solve.js';
import { warmPoint, type WarmStart } from '../solve/warm-start.js';
import { passView, type Units } from './pass-view.js';

/** A point on the way of Levenberg-Marquardt. */
export type Iterate = Pick<IterationReport, 'x' | 'objective' | 'stationarity' | 'stepKind' | 'stepLength'>;

type Work = Pick<
  Result,
  'method' | 'backend' | 'linearSolver' | 'hessian' | 'device' | 'evaluations' | 'iterations' | 'krylov' | 'events'
>;

export const DESCENT = {
  method: 'levenberg-marquardt' as const,
  event: 'The method is levenberg-marquardt: its steps do not depend on the units of a fit.',
  /** It leaves the rest of the iterations to other methods, unless they are fewer than `least`. */
  share: 0.7,
  least: 200,
} as const;

/** Solves of one problem, each from the answer of the last. To the user they are one, with one count and one limit. */
export class Passes {
  /** The largest entry of the objective's gradient in the last pass, in its units. */
  steepest = 0;
  private readonly began = performance.now();
  /** The work so far, and where it has led, once that is not the start. */
  private last?: Work;
  private from?: WarmStart;
  private hasDescended = false;
  /** Events that no report has told yet. */
  private untold: string[] = [];

  constructor(
    private readonly problem: Problem,
    private readonly options: SolveOptions,
  ) {}

  get seconds(): number {
    return (performance.now() - this.began) / 1000;
  }

  /** Tells why there is another pass. */
  note(event: string): void {
    this.untold.push(event);
    if (this.last) this.last = { ...this.last, events: [...this.last.events, event] };
  }

  /** Follows the iterates, of which the first is the start, within the limits. Returns the last, if it is another. */
  async descend(iterates: Iterable<Iterate>): Promise<Float64Array | undefined> {
    const { maxIterations, timeLimit, signal, onIteration } = resolveOptions(this.options);
    const before = this.last;
    const done = before?.iterations ?? 0;
    const allowed = Math.max(DESCENT.share * (maxIterations - done), Math.min(DESCENT.least, maxIterations - done));
    const clock = new Clock(timeLimit - this.seconds, signal);
    let [count, x] = [-1, this.problem.start];
    try {
      clock.check();
      for (const iterate of iterates) {
        [count, x] = [count + 1, iterate.x];
        if (count === (before ? 1 : 0)) this.untold.push(DESCENT.event);
        if (count > 0 || !before) {
          const place = { iteration: done + count, seconds: this.seconds, events: this.untold.splice(0) };
          const rest = { violation: 0, complementarity: 0, krylovIterations: 0, backend: 'cpu' as const };
          onIteration?.({ ...iterate, ...place, ...rest, x: x.slice(), method: DESCENT.method, phase: 'optimality' });
        }
        if (count >= allowed) break;
        await clock.pause();
      }
    } catch (error) {
      // The pass that follows meets the same limit, and gives the status.
      if (!(error instanceof Interrupt)) throw error;
    }
    if (count < (before ? 1 : 0)) return undefined;
    const work: Work = {
      ...{
        method: DESCENT.method,
        backend: 'cpu',
        linearSolver: 'direct',
        hessian: 'exact',
        iterations: count,
        events: [DESCENT.event],
      },
      evaluations: { ...noEvaluations(), gradient: count + 1 },
      krylov: { solves: 0, iterations: 0, precisions: [], preconditioners: [] },
    };
    this.last = before ? together(before, work) : work;
    if (count === 0) return undefined;
    this.hasDescended = true;
    this.from = { x, multipliers: new Float64Array(this.problem.constraintLower.length) };
    return x;
  }

  async run(derivativeError: number | undefined, units: Units | undefined): Promise<Result> {
    const { problem: given, options, last } = this;
    const { maxIterations, timeLimit, onIteration, hessian } = resolveOptions(options);
    const from = this.from ?? options.warmStart;
    const point = from && warmPoint(given, from);
    const view = passView(given, units, point && movedInside(given, point.x, 0));
    const pointOf = (x: Float64Array) => view.outward({ x, y: new Float64Array(0) }).x;
    const warm = point && view.inward(point);
    const [iterations, seconds] = [last?.iterations ?? 0, this.seconds];
    this.steepest = 0;

    const problem: Problem = {
      ...view.problem,
      derivativeError,
      explainFailure: (x) => given.explainFailure?.(pointOf(x)),
      gradient: (x, out) => {
        view.problem.gradient(x, out);
        this.steepest = Math.max(this.steepest, normInf(out) || 0);
      },
    };
    const result = await solve(problem, {
      ...options,
      // What a descent without constraints has left undone is beyond Gauss-Newton's model.
      ...(this.hasDescended && point?.y.length === 0 && hessian === 'auto' && { hessian: 'finite-difference' }),
      warmStart: warm && { x: warm.x, multipliers: warm.y, status: from?.status },
      maxIterations: maxIterations - iterations,
      timeLimit: Math.max(0, timeLimit - seconds),
      onIteration:
        onIteration &&
        ((report) => {
          if (last && report.iteration === 0) return;
          const events = [...this.untold.splice(0), ...report.events];
          onIteration({
            ...report,
            iteration: iterations + report.iteration,
            seconds: seconds + report.seconds,
            x: pointOf(report.x),
            objective: report.objective / (report.phase === 'optimality' ? (units?.objective ?? 1) : 1),
            events,
          });
        }),
    });

    const { x, y } = view.outward({ x: result.x, y: result.multipliers });
    const { objective = 1, variables } = units ?? {};
    this.from = allFinite(y) ? { x, multipliers: y } : undefined;
    return (this.last = Object.assign(result, {
      x,
      multipliers: y,
      objective: result.objective / objective,
      boundMultipliers: result.boundMultipliers.map((price, j) => price / (objective * (variables?.[j] ?? 1))),
      ...(last && together(last, result)),
    }));
  }
}

function together(earlier: Work, later: Work): Work {
  const evaluations = noEvaluations();
  for (const name of Object.keys(evaluations) as (keyof Evaluations)[])
    evaluations[name] = earlier.evaluations[name] + later.evaluations[name];
  // A pass that ends where it starts has run no method.
  const { method, backend, linearSolver, hessian, device } = later.iterations > 0 ? later : earlier;
  const isNews = (event: string) => later.iterations > 0 || !event.startsWith('The method is');
  return {
    ...{ method, backend, linearSolver, hessian, evaluations },
    ...(device && { device: summed(earlier.device, later.device) }),
    iterations: earlier.iterations + later.iterations,
    krylov: summed(earlier.krylov, later.krylov),
    events: [...new Set([...earlier.events, ...later.events.filter(isNews)])],
  };
}

/** Adds up the counts of two reports, and joins their lists. */
function summed<T extends object | undefined>(a: T, b: T): T {
  if (!a || !b) return a ?? b;
  const both = Object.entries(b).map(([name, value]: [string, unknown]) => {
    const other = (a as Record<string, unknown>)[name];
    if (Array.isArray(value) && Array.isArray(other)) return [name, [...new Set([...other, ...value])]];
    return [name, typeof value === 'number' ? value + Number(other) : value];
  });
  return Object.fromEntries(both) as T;
}
