import { shortage } from '../../linalg/shortage.js';
import { noEvaluations } from '../../problem/memoize.js';
import { Clock } from './clock.js';
import { Engines, Solvers } from './linear-solvers.js';
import type { Settings } from '../options.js';
import type { IterationReport } from '../iteration-report.js';
import type { MethodSetup } from './method-setup.js';

type OwnFields = 'iteration' | 'seconds' | 'backend' | 'krylovIterations' | 'events';

export const TOO_SLOW = 'it converges too slowly';

/** What one call of `solve` shares among its methods and restarts: limits, counts, back ends and the log. */
export class SharedState {
  readonly clock: Clock;
  readonly engines: Engines;
  readonly evaluations = noEvaluations();
  iterations = 0;
  /** The setup that is running, or at the end, the one whose answer is given. */
  setup?: MethodSetup;
  onIteration: Settings['onIteration'];
  private readonly log: string[] = [];
  private engineEvents = 0;
  private reported = { iteration: -1, events: 0, krylovIterations: 0 };

  constructor(readonly settings: Settings) {
    this.onIteration = settings.onIteration;
    this.clock = new Clock(settings.timeLimit, settings.signal);
    this.engines = new Engines(settings, this.clock);
  }

  /** Makes a check with linear solvers of the setup's kind, and frees them. If a factor is too much, Krylov solvers make it. */
  async withSolvers<T>(setup: MethodSetup, check: (linear: Solvers) => Promise<T>): Promise<T> {
    const linear = new Solvers(setup.linearSolver, this.engines);
    try {
      return await check(linear);
    } catch (error) {
      if (linear.kind === 'krylov') throw error;
      this.note(`The final check uses the Krylov solver: ${shortage(error)}.`);
    } finally {
      linear.dispose();
    }
    return this.withSolvers({ ...setup, linearSolver: 'krylov' }, check);
  }

  /** A function that gives the reason to stop, once the solve has taken so many more iterations. */
  budget(iterations: number): () => string | undefined {
    const last = this.iterations + iterations;
    return () => (this.iterations >= last ? TOO_SLOW : undefined);
  }

  note(event: string): void {
    this.collectEngineEvents();
    this.log.push(event);
  }

  get events(): readonly string[] {
    this.collectEngineEvents();
    return this.log;
  }

  /** Tells the user of the current iteration, once. */
  report(describe: () => Omit<IterationReport, OwnFields>): void {
    const { onIteration } = this;
    const before = this.reported;
    if (!onIteration || before.iteration === this.iterations) return;
    const { events } = this;
    const { backend, iterations: krylovIterations } = this.engines.report();
    this.reported = { iteration: this.iterations, events: events.length, krylovIterations };
    onIteration({
      iteration: this.iterations,
      seconds: this.clock.seconds,
      backend,
      ...describe(),
      krylovIterations: krylovIterations - before.krylovIterations,
      events: events.slice(before.events),
    });
  }

  private collectEngineEvents(): void {
    const { events } = this.engines.report();
    this.log.push(...events.slice(this.engineEvents));
    this.engineEvents = events.length;
  }
}
