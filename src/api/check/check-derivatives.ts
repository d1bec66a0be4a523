import { InputError } from '../../errors.js';
import { multiplyHessian } from '../../linalg/hessian.js';
import { addTransposed, withValues, type SparseMatrix } from '../../linalg/sparse.js';
import { variableName, type Problem } from '../../problem/problem.js';
import { validate } from '../../problem/validate.js';
import type { Differentiable, WeightedHessian } from '../block.js';
import { disagreements } from './disagreements.js';
import type { Box } from '../differences/stencil.js';
import { pointNear, stepsAt } from './probe.js';
import { partsOf } from './problem-parts.js';
import { fitting, minimization, type Statement } from '../statement.js';
import type { DerivativeCheck, DerivativeFault } from '../types.js';

const MOST_FAULTS = 20;

interface Probe {
  readonly x: Float64Array;
  readonly steps: Float64Array;
}

type Found = Omit<DerivativeFault, 'message'>;

/** The arguments of `checkDerivatives`. Residuals are told from an objective by their Jacobian. */
export function checkArguments(first: unknown, start: unknown, options: object): DerivativeCheck {
  let outcome: DerivativeCheck | undefined;
  if (typeof first === 'function') {
    const isFit = Object.keys(options ?? {}).some((name) => name.startsWith('jacobian'));
    const statement = (isFit ? fitting : minimization)(first as () => never, start, options);
    if (claimedBy(statement).length === 0) throw new InputError('The options give no derivative to check.');
    outcome = faultsOf(statement, MOST_FAULTS);
  } else {
    const problem = first as Problem | undefined;
    if (!problem?.jacobianPattern?.rowStart || typeof problem.objective !== 'function')
      throw new InputError(
        'checkDerivatives takes a function and a start, or a problem such as sparseProblem returns.',
      );
    validate(problem);
    outcome = check(partsOf(problem), problem, (j) => variableName(problem, j), MOST_FAULTS);
  }
  if (outcome) return outcome;
  throw new InputError('The derivatives cannot be checked: the functions are not finite at the start or near it.');
}

/** Undefined when the functions cannot be evaluated near the start. */
export function faultsOf(statement: Statement, most: number): DerivativeCheck | undefined {
  return check(claimedBy(statement), statement.space, (j) => statement.variableName?.(j) ?? `x[${j}]`, most);
}

/** Differences need no check, but a pattern that they rely on does. */
function claimedBy({ objective, constraints }: Statement): Differentiable[] {
  return [objective, ...constraints].filter(
    ({ definition, hessian }) => definition.jacobian ?? definition.jacobianPattern ?? hessian,
  );
}

function check(
  parts: readonly Differentiable[],
  box: Box,
  nameOf: (j: number) => string,
  most: number,
): DerivativeCheck | undefined {
  const x = pointNear(box, parts);
  if (!x) return undefined;
  const faults = new Map<string, DerivativeFault>();
  for (const found of search(parts, box, x)) {
    const { of, variables, given, estimated } = found;
    const entry = `${variables.length > 1 ? 'second ' : ''}derivative of ${of} by ${variables.map(nameOf).join(' and ')}`;
    const [claim, truth] = [given, estimated].map((value) => Number(value.toPrecision(7)));
    faults.set(entry, { ...found, message: `The ${entry} is given as ${claim}, but differences give ${truth}.` });
    if (faults.size === most) break;
  }
  return { x, faults: [...faults.values()] };
}

/** Second derivatives are compared with differences of the first, so only where those are right. */
function* search(parts: readonly Differentiable[], box: Box, x: Float64Array): Generator<Found> {
  for (const part of parts) {
    const probe = { x, steps: stepsAt(x, box, part) };
    const jacobian = withValues(part.pattern, part.jacobianAt(probe.x).values.slice());
    const claim = { ...probe, valuesAt: part.valuesAt.bind(part), multiply: multiplierOf(jacobian) };
    let isRight = true;
    for (const { row, column, ...values } of disagreements(claim)) {
      isRight = false;
      yield { of: part.nameOf(row), variables: [column], ...values };
    }
    if (isRight && part.hessian) yield* secondOrder(part, part.hessian, probe, 0, part.pattern.rows);
  }
}

/** A NaN among the entries must show in its own column alone. */
function multiplierOf({ rows, rowStart, column, values }: SparseMatrix) {
  return (v: Float64Array, out: Float64Array) => {
    out.fill(0);
    for (let i = 0; i < rows; i++) {
      for (let k = rowStart[i]; k < rowStart[i + 1]; k++) if (v[column[k]] !== 0) out[i] += values[k] * v[column[k]];
    }
  };
}

/** Tries a weighted sum of the rows from `from` up to `to`, and halves it until the faulty rows stand alone. */
function* secondOrder(
  part: Differentiable,
  hessian: WeightedHessian,
  probe: Probe,
  from: number,
  to: number,
): Generator<Found> {
  if (from === to) return;
  const weights = new Float64Array(part.pattern.rows);
  for (let i = from; i < to; i++) weights[i] = 1 + (i - from) / (to - from);
  hessian.update(probe.x, weights);
  const gradient = new Float64Array(probe.x.length);
  const found = disagreements({
    ...probe,
    valuesAt: (x) => (addTransposed(part.jacobianAt(x), 1, weights, gradient.fill(0)), gradient),
    multiply: (v, out) => multiplyHessian(hessian.matrix, v, out),
  });
  if (to - from === 1) {
    for (const { row, column, ...values } of found)
      yield { of: part.nameOf(from), variables: [Math.max(row, column), Math.min(row, column)], ...values };
  } else if (!found.next().done) {
    const middle = (from + to) >> 1;
    yield* secondOrder(part, hessian, probe, from, middle);
    yield* secondOrder(part, hessian, probe, middle, to);
  }
}
