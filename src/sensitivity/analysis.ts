import { trueCurvature } from '../hessian/index.js';
import type { Pacer } from '../linalg/pacer.js';
import { Parametric } from '../model/tangents/parametric.js';
import type { Corners } from '../problem/nonsmooth.js';
import type { Problem } from '../problem/problem.js';
import { Clock, Interrupt } from '../solve/driver/clock.js';
import { Engines, Solvers } from '../solve/driver/linear-solvers.js';
import { resolveOptions } from '../solve/options.js';
import type { Result } from '../solve/result.js';
import { identify, type ActiveSet } from './active-set.js';
import { reset } from './directional.js';
import { FaceSystem, type Freedom } from './face-system.js';
import { Stance } from './stance.js';
import { checkBranch, subjectOf, type Subject } from './subject.js';
import type { SensitivityOptions } from './types.js';

/** What the questions about one result share. */
export interface Analysis {
  readonly subject: Subject;
  readonly stance: Stance;
  readonly system: FaceSystem;
  readonly active: ActiveSet;
  readonly freedom: Freedom;
  /** The user's variables once the active set is known. A result may be well short of a weakly active bound. */
  readonly x: Float64Array;
  readonly corners?: Corners;
  /** Made when it is first needed. Only a model has one. */
  parametric(): Parametric | undefined;
}

const sessions = new WeakMap<Result, Session>();

/** Answers one question at a time. Those that follow one another with no other task between them share a factorization. */
export function analyse<T>(
  problem: Problem,
  result: Result,
  { linearSolver = 'auto', signal }: SensitivityOptions,
  answer: (analysis: Analysis) => Promise<T>,
): Promise<T> {
  const kind = linearSolver === 'auto' ? result.linearSolver : linearSolver;
  let session = sessions.get(result);
  if (session?.kind !== kind) sessions.set(result, (session = new Session(kind, problem, result)));
  return session.ask(answer, signal);
}

/** A weakly active limit stops no flat move, but it may take over the price of limits on which it depends. */
async function freedomOf(stance: Stance, system: FaceSystem, active: ActiveSet): Promise<Freedom> {
  for (const k of active.weak) stance.held[k] = 1;
  const { dependent } = await system.freedom();
  stance.held.set(active.held);
  return { flat: (await system.freedom()).flat, dependent };
}

class Session implements Pacer {
  private clock = new Clock(Infinity);
  private queue: Promise<unknown> = Promise.resolve();
  private open?: { readonly analysis: Promise<Analysis>; close(): void };
  private timer?: ReturnType<typeof setTimeout>;

  constructor(
    readonly kind: 'direct' | 'krylov',
    private readonly problem: Problem,
    private readonly result: Result,
  ) {}

  check(): void {
    this.clock.check();
  }

  pause(): Promise<void> | undefined {
    return this.clock.pause();
  }

  ask<T>(answer: (analysis: Analysis) => Promise<T>, signal?: AbortSignal): Promise<T> {
    const turn = this.queue.then(async () => {
      clearTimeout(this.timer);
      this.clock = new Clock(Infinity, signal);
      try {
        this.check();
        const analysis = await (this.open ??= this.begin()).analysis;
        reset(analysis.stance, analysis.system, analysis.active);
        return await answer(analysis);
      } catch (error) {
        this.close();
        throw error instanceof Interrupt ? signal?.reason : error;
      } finally {
        this.timer = setTimeout(() => this.close());
      }
    });
    this.queue = turn.catch(() => undefined);
    return turn;
  }

  private close(): void {
    this.open?.close();
    this.open = undefined;
  }

  /** A device would not repay its set-up with a few solves to the limit of f64. */
  private begin(): NonNullable<Session['open']> {
    const engines = new Engines(resolveOptions({ backend: 'cpu' }), this);
    const linear = new Solvers(this.kind, engines);
    const analysed = async (): Promise<Analysis> => {
      const subject = await subjectOf(this.problem, this.result);
      checkBranch(subject, subject.x);
      const { problem, x, multipliers, model } = subject;
      const stance = new Stance(problem, await trueCurvature(problem), x, multipliers);
      const system = new FaceSystem(stance, linear);
      const active = await identify(stance, system);
      checkBranch(subject, stance.x);
      const own = stance.x.slice(0, subject.stated.lower.length);
      let made: Parametric | undefined;
      return {
        subject,
        stance,
        system,
        active,
        freedom: await freedomOf(stance, system, active),
        x: own,
        corners: subject.formulas?.corners(own),
        parametric: () => model && (made ??= new Parametric(model, stance.x.slice())),
      };
    };
    return { analysis: analysed(), close: () => (linear.dispose(), engines.dispose()) };
  }
}
