import { NO_OPERAND, type Register, type Tape } from './tape.js';

/** The part of a tape that some outputs need. */
export interface Program {
  /** Five numbers a step: the operation, its register and three operands. Unused operands are register 0. */
  readonly code: Int32Array;
  readonly steps: readonly Register[];
  readonly outputs: Int32Array;
  /** Literals in their places. The interpreter works in the rest. */
  readonly registers: Float64Array;
  /** The leaves and literals that are read. */
  readonly sources: readonly Register[];
  /** The arguments of each call, by its register. */
  readonly calls: ReadonlyMap<Register, readonly Register[]>;
}

export const STEP_SIZE = 5;

export function programFor(tape: Tape, outputs: readonly Register[]): Program {
  const size = Math.max(tape.leaves, ...outputs) + 1;
  const needed = new Uint8Array(size);
  for (const output of outputs) needed[output] = 1;
  const steps: Register[] = [];
  const sources: Register[] = [];
  const registers = new Float64Array(size);
  const calls = new Map<Register, readonly Register[]>();
  for (let register = size - 1; register >= 0; register--) {
    if (!needed[register]) continue;
    const instruction = tape.instructions[register];
    (instruction ? steps : sources).push(register);
    registers[register] = tape.literals[register] ?? 0;
    if (!instruction) continue;
    needed[instruction.a] = 1;
    if (instruction.b !== NO_OPERAND) needed[instruction.b] = 1;
    if (instruction.c !== NO_OPERAND) needed[instruction.c] = 1;
    if (!instruction.values) continue;
    calls.set(register, instruction.values);
    for (const value of instruction.values) needed[value] = 1;
  }
  steps.reverse();
  const code = new Int32Array(STEP_SIZE * steps.length);
  steps.forEach((register, k) => {
    const { op, a, b, c } = tape.instructions[register]!;
    code.set([op, register, a, Math.max(b, 0), Math.max(c, 0)], STEP_SIZE * k);
  });
  return { code, steps, outputs: Int32Array.from(outputs), registers, sources: sources.reverse(), calls };
}

/** Whether the outputs depend on any of the first `inputs` leaves. */
export function readsInputs({ sources }: Program, inputs: number): boolean {
  return sources.length > 0 && sources[0] < inputs;
}

/** The outputs of two programs of one tape, with the steps that they share done once. */
export function joinPrograms(first: Program, second: Program): Program {
  const union = (a: readonly Register[], b: readonly Register[]) => [...new Set([...a, ...b])].sort((r, s) => r - s);
  const steps = union(first.steps, second.steps);
  const code = new Int32Array(STEP_SIZE * steps.length);
  const registers = new Float64Array(Math.max(first.registers.length, second.registers.length));
  const place = new Map(steps.map((register, k) => [register, STEP_SIZE * k]));
  for (const part of [first, second]) {
    for (const source of part.sources) registers[source] = part.registers[source];
    part.steps.forEach((register, k) =>
      code.set(part.code.subarray(STEP_SIZE * k, STEP_SIZE * (k + 1)), place.get(register)),
    );
  }
  const outputs = Int32Array.of(...first.outputs, ...second.outputs);
  const calls = new Map([...first.calls, ...second.calls]);
  return { code, steps, outputs, registers, sources: union(first.sources, second.sources), calls };
}
