import { InputError } from '../../../errors.js';
import { NeedsSolve } from '../source.js';
import type { Effects } from '../syntax/parser.js';
import { catching, type Command } from './flow.js';
import type { Script } from './script.js';

// What becomes of a command that fails, where the script can do without it.

/** More would tell nothing new: a loop can fail on every pass. */
const MOST_WARNINGS = 10;

/** Tells of a report that is lost. A script that is only read prints none anyway. */
export function passOver({ printer, warnings }: Script, error: InputError): void {
  if (printer && warnings.size < MOST_WARNINGS) warnings.add(`a report is skipped: ${error.message}`);
}

export function guardReport(script: Script, report: Command): Command {
  let hasFailed = false;
  return catching(report, (error) => {
    if (!(error instanceof InputError)) throw error;
    script.model.machine.recover();
    // An error costs far more than a step.
    script.model.machine.work += STEPS_AN_ERROR;
    if (!hasFailed) passOver(script, error);
    hasFailed = true;
  });
}

const STEPS_AN_ERROR = 10_000;

/**
 * Where solves are passed over, a command that needs one leaves all that it assigns unknown. Reading goes on, and
 * fails only if the problem turns out to need such a value.
 */
export function guardUnsolved(script: Script, command: Command, { assigned, restates }: Effects): Command {
  if (script.printer || restates) return command;
  const { model } = script;
  return catching(command, (error) => {
    if (!(error instanceof InputError && error.cause instanceof NeedsSolve)) throw error;
    model.machine.recover();
    for (const entity of assigned) {
      entity.coverWith(() => {
        throw new NeedsSolve(`the value that line ${error.line} gives to ${entity.name}`);
      });
      model.noteChange(entity);
    }
    if (assigned.size > 0) script.warnings.add(`a command after "solve" is skipped: ${error.message}`);
  });
}
