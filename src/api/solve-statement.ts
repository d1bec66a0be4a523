// Solves a problem of plain functions, in as many passes as their audit calls for.
import type { Problem } from '../problem/problem.js';
import { movedInside } from '../problem/start.js';
import { validate } from '../problem/validate.js';
import { createResult, type Result, type Status } from '../solve/result.js';
import { warmPoint } from '../solve/warm-start.js';
import { assemble } from './assemble.js';
import { Audit, USUAL_TOLERANCE, type Finding, type Scales } from './audit.js';
import { isAtKinkedMinimum } from './differences/kink.js';
import { finish } from './finish.js';
import { DESCENT, Passes, type Iterate } from './passes.js';
import type { Statement } from './statement.js';

const PASSES = 8;
const AUDITED: readonly Status[] = ['optimal', 'acceptable', 'stalled'];

/** A fit brings its scales, and may bring a way down from a point, which is told how finely that was checked. */
export async function solveStatement(
  statement: Statement,
  scales?: Scales,
  descent?: (x: Float64Array, checkedTo?: number) => Iterable<Iterate>,
): Promise<Result> {
  const { space, options } = statement;
  const problem = assemble(statement);
  validate(problem);
  const passes = new Passes(problem, options);
  const audit = new Audit(statement, scales);
  const descend = async (x: Float64Array, checkedTo?: number) => descent && passes.descend(descent(x, checkedTo));

  const first = options.warmStart ? movedInside(problem, warmPoint(problem, options.warmStart).x, 0) : space.first;
  let gauge = audit.gaugeAt((await descend(first)) ?? first);
  for (let pass = 1; ; pass++) {
    const result = await passes.run(gauge.tolerance || undefined, gauge.units);
    const isAudited = AUDITED.includes(result.status);
    // A valley may be too narrow for the check to see. The first descent may have given up in one, or a method stopped there.
    const mayDescend = descent && isAudited && pass < PASSES && (pass === 1 || result.method !== DESCENT.method);
    const lower = mayDescend && result.activeRows().length === 0 && (await descend(result.x, result.checks.tolerance));
    if (lower) {
      gauge = audit.gaugeAt(lower);
      continue;
    }
    const { doubt, next }: Finding = isAudited ? audit.of(result, gauge, passes.steepest) : {};
    if (!next || pass === PASSES) {
      const isUnproved = doubt !== undefined || result.status === 'stalled';
      const atKink = isUnproved && !scales ? kinkedMinimum(statement, problem, result) : undefined;
      const finished = finish(statement, atKink ?? result, atKink ? undefined : doubt, passes);
      // The pass's own look-ups know the problem in the units of that pass.
      const stated = {
        ...problem,
        derivativeError: audit.differenced.length > 0 ? finished.checks.tolerance : undefined,
      };
      return createResult(stated, { ...finished }, finished.activeRows);
    }
    const changes = audit.differenced.length > 0 ? ['finite-difference steps'] : [];
    if (next.units !== gauge.units || changes.length === 0) changes.push('scaling');
    passes.note(`The solve continues with new ${changes.join(' and ')}, chosen at iteration ${result.iterations}.`);
    gauge = next;
  }
}

/** The result as an optimum, if its point is the bottom of a kink that the differences could not measure. */
function kinkedMinimum(
  { objective, constraints, options }: Statement,
  problem: Problem,
  result: Result,
): Result | undefined {
  const tolerance = Math.max(options.tolerance ?? 0, USUAL_TOLERANCE);
  if (!objective.differences || constraints.length > 0 || !isAtKinkedMinimum(problem, result.x, tolerance))
    return undefined;
  const checks = { ...result.checks, tolerance, curvature: 'not-checked' as const };
  return Object.assign(result, { status: 'optimal' as const, message: 'Found a local optimum at a kink.', checks });
}
