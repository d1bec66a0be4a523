import { calleeOf, differentiated } from '../graph/callee.js';
import { isUnary, Op, OPERATIONS } from '../graph/operations.js';
import { execute } from '../shapes/interpret.js';
import { programFor, type Program } from '../shapes/program.js';
import { byFirst, bySecond } from '../shapes/rules.js';
import { forwardSweep } from '../shapes/shape.js';
import { NO_OPERAND, Tape } from '../shapes/tape.js';

/** An operation's value, its derivatives by its operands, and the matrix of the second ones, row after row. */
export class Partials {
  value = 0;
  readonly first: Float64Array;
  readonly second: Float64Array;

  constructor(readonly operands: number) {
    this.first = new Float64Array(operands);
    this.second = new Float64Array(operands * operands);
  }
}

const programs = new Map<Op, Program>();
const pair = new Partials(2);

/** Of an operation with one or two operands that makes no choice. The next call overwrites them. */
export function partialsOf(op: Op, a: number, b: number): Partials {
  const { first, second } = pair;
  if (op === Op.IntegerPower) {
    // The compiler's rule takes the exponent for a literal.
    const { apply } = OPERATIONS[op];
    pair.value = apply(a, b, 0);
    first[0] = b * apply(a, b - 1, 0);
    second[0] = b * (b - 1) * apply(a, b - 2, 0);
    first[1] = second[1] = second[2] = second[3] = 0;
    return pair;
  }
  let program = programs.get(op);
  if (!program) programs.set(op, (program = derivativesOf(op)));
  const { registers, outputs } = program;
  registers[0] = a;
  registers[1] = b;
  execute(program);
  pair.value = registers[outputs[0]];
  for (let k = 0; k < 2; k++) first[k] = registers[outputs[1 + k]];
  for (let k = 0; k < 4; k++) second[k] = registers[outputs[3 + k]];
  return pair;
}

/** Of a table or a user's function. */
export function partialsOfCall(id: number, values: number[]): Partials {
  const { evaluate } = calleeOf(id);
  const partials = new Partials(values.length);
  partials.value = evaluate(values, 0);
  values.forEach((_, k) => {
    const once = differentiated(0, k);
    partials.first[k] = evaluate(values, once);
    values.forEach((_, l) => (partials.second[k * values.length + l] = evaluate(values, differentiated(once, l))));
  });
  return partials;
}

/** By the compiler's own rules. */
function derivativesOf(op: Op): Program {
  const tape = new Tape(2);
  const b = isUnary(op) ? NO_OPERAND : 1;
  const result = tape.apply(op, 0, b);
  const first = [byFirst(tape, op, 0, b, result), isUnary(op) ? tape.zero : bySecond(tape, op, 0, b, result)];
  const { steps } = programFor(tape, first);
  const tangents = [0, 1].map((input) => forwardSweep(tape, steps, input));
  return programFor(tape, [result, ...first, ...first.flatMap((slope) => tangents.map((tangent) => tangent[slope]))]);
}
