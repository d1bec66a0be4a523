import { differentiated } from '../graph/callee.js';
import { isUnary, Op } from '../graph/operations.js';
import { programFor, type Program } from './program.js';
import { byFirst, bySecond, choiceOf } from './rules.js';
import { NO_OPERAND, Tape, type Register } from './tape.js';
import { argumentOf, DATUM, INPUT, kindOf } from './tokens.as.js';

/** datum 0 times a function of distinct inputs and of further data, with its derivatives */
export interface Shape {
  readonly tokens: Int32Array;
  readonly inputs: number;
  readonly data: number;
  readonly value: Program;
  /** One output an input. */
  readonly gradient: Program;
  /** One output for each of `pairs`. */
  readonly hessian: Program;
  /** The pairs of inputs whose second derivative is not always zero, each once. */
  readonly pairs: readonly (readonly [number, number])[];
}

export interface TreeNode {
  readonly kind: number;
  readonly value: Register;
  readonly varies: boolean;
  readonly children: readonly TreeNode[];
}

export function differentiate(tokens: Int32Array, inputs: number, data: number): Shape {
  const tape = new Tape(inputs + data);
  const coefficient: Register = inputs;
  const root = recordTree(tape, tokens, inputs);
  const gradient = reverseSweep(tape, root, coefficient, inputs);
  const gradientProgram = programFor(tape, gradient);
  const pairs: [number, number][] = [];
  const entries: Register[] = [];
  for (let j = 0; j < inputs; j++) {
    const tangent = forwardSweep(tape, gradientProgram.steps, j);
    for (let i = j; i < inputs; i++) {
      if (tangent[gradient[i]] === tape.zero) continue;
      pairs.push([i, j]);
      entries.push(tangent[gradient[i]]);
    }
  }
  const value = programFor(tape, [tape.multiply(coefficient, root.value)]);
  return { tokens, inputs, data, value, gradient: gradientProgram, hessian: programFor(tape, entries), pairs };
}

export function recordTree(tape: Tape, tokens: Int32Array, inputs: number): TreeNode {
  const stack: TreeNode[] = [];
  for (let k = tokens.length - 1; k >= 0; k--) {
    const kind = kindOf(tokens[k]);
    const argument = argumentOf(tokens[k]);
    if (kind === INPUT || kind === DATUM) {
      stack.push({ kind, value: kind === INPUT ? argument : inputs + argument, varies: kind === INPUT, children: [] });
      continue;
    }
    const children = stack.splice(-operandCount(kind, argument)).reverse();
    if (kind === Op.IntegerPower) {
      children.push({ kind: Op.Constant, value: tape.literal(argument), varies: false, children: [] });
    }
    const values = children.map((child) => child.value);
    let value: Register;
    if (kind === Op.Sum) value = values.reduce((total, next) => tape.add(total, next));
    else if (kind === Op.Select) value = tape.select(values[0], values[1], values[2]);
    else if (kind === Op.Call) value = tape.call(values[0], values.slice(1), 0);
    else value = tape.apply(kind, values[0], values[1]);
    stack.push({ kind, value, varies: true, children });
  }
  return stack[0];
}

export function operandCount(op: Op, argument: number): number {
  if (op === Op.Sum || op === Op.Call) return argument;
  if (op === Op.Select) return 3;
  return isUnary(op) || op === Op.IntegerPower ? 1 : 2;
}

/**
 * The gradient, by adjoints. Each path from the root carries the condition under which it is taken, and its product
 * is dropped at the leaf otherwise: a zero adjoint would not do, for it may meet an infinite factor further down.
 */
export function reverseSweep(tape: Tape, root: TreeNode, seed: Register, inputs: number): Register[] {
  const gradient = new Array<Register>(inputs).fill(tape.zero);
  const paths = [{ node: root, adjoint: seed, taken: tape.one }];
  for (const { node, adjoint, taken } of paths) {
    const { kind, value, children } = node;
    if (!node.varies || adjoint === tape.zero) continue;
    if (kind === INPUT) {
      gradient[value] = tape.add(gradient[value], tape.select(taken, adjoint, tape.zero));
      continue;
    }
    const a = children[0].value;
    const b = children[1]?.value ?? NO_OPERAND;
    const choice = choiceOf(tape, kind, a, b);
    if (choice !== undefined) {
      [choice, tape.apply(Op.Not, choice)].forEach((condition, k) => {
        const both = taken === tape.one ? condition : tape.apply(Op.And, taken, condition);
        paths.push({ node: children[children.length - 2 + k], adjoint, taken: both });
      });
      continue;
    }
    children.forEach((child, k) => {
      if (!child.varies) return;
      let partial = tape.one;
      if (kind === Op.Call) partial = byArgument(tape, value, k - 1);
      else if (kind !== Op.Sum) partial = (k === 0 ? byFirst : bySecond)(tape, kind, a, b, value);
      paths.push({ node: child, adjoint: tape.multiply(adjoint, partial), taken });
    });
  }
  return gradient;
}

/** The derivative by one input of every register that `steps` computes. */
export function forwardSweep(tape: Tape, steps: readonly Register[], input: Register): Int32Array {
  const { zero } = tape;
  const tangent = new Int32Array(tape.instructions.length).fill(zero);
  tangent[input] = tape.one;
  for (const register of steps) {
    const { op, a, b, c, values } = tape.instructions[register]!;
    if (values) {
      const parts = values.map((value, k) => tape.multiply(tangent[value], byArgument(tape, register, k)));
      tangent[register] = parts.reduce((total, part) => tape.add(total, part));
      continue;
    }
    const former = tangent[op === Op.Select ? b : a];
    const latter = b === NO_OPERAND ? zero : tangent[op === Op.Select ? c : b];
    if (former === zero && latter === zero) continue;
    const choice = choiceOf(tape, op, a, b);
    tangent[register] =
      choice !== undefined
        ? tape.select(choice, former, latter)
        : tape.add(
            former === zero ? zero : tape.multiply(byFirst(tape, op, a, b, register), former),
            latter === zero ? zero : tape.multiply(bySecond(tape, op, a, b, register), latter),
          );
  }
  return tangent;
}

/** The derivative of a call by its argument k. */
function byArgument(tape: Tape, call: Register, k: number): Register {
  const { a, b, values } = tape.instructions[call]!;
  return tape.call(a, values!, differentiated(tape.literals[b]!, k));
}
