import type { Problem } from '../../../problem/problem.js';
import type { Atom } from '../run/values.js';
import type { Solution } from './solves.js';

/** What `break` or `continue` sends up to the loop at `depth`, counted from the outermost. */
interface Jump {
  readonly leaves: boolean;
  readonly depth: number;
}

/** Leaves every loop, and the script. */
export const QUIT: Jump = { leaves: true, depth: -1 };

/** A command on its way. It yields each problem that is to be solved, and goes on with the solution. */
export type Running<T = Jump | void> = Generator<Problem, T, Solution>;

/** `locals` holds the dummies of the loops around the command. One that cannot come to a solve runs at once. */
export type Command = (locals: Atom[]) => Jump | void | Running;

export const isRunning = (outcome: ReturnType<Command>): outcome is Running =>
  outcome !== undefined && 'next' in outcome;

export function* perform(command: Command | undefined, locals: Atom[]): Running {
  const outcome = command?.(locals);
  return isRunning(outcome) ? yield* outcome : outcome;
}

/** The command, with `onError` for what it throws, whether at once or on its way. */
export function catching(command: Command, onError: (error: unknown) => void): Command {
  function* rest(running: Running): Running {
    try {
      return yield* running;
    } catch (error) {
      return onError(error);
    }
  }
  return (locals) => {
    try {
      const outcome = command(locals);
      return isRunning(outcome) ? rest(outcome) : outcome;
    } catch (error) {
      return onError(error);
    }
  };
}
