import { Op } from '../../graph/operations.js';
import { isSummed, scatteredOutputs, type Pass } from '../batch.js';
import { STEP_SIZE, type Program } from '../program.js';
import { Assembler, f64, f64x2, i32, i32x4, v128, type Code } from './assembler.js';
import { exp, log, sigmoid, softplus, type PairWriter } from './elementary.js';
import { CONSTANTS, DATA, INPUTS, OUTPUTS, POINT, SUMS } from './memory.js';

// The code is made of a shape's structure alone. Every number, a model's or not, is read from a table in memory.

/** `run(terms, gradient)` takes the terms in the buffers two at a time. `gradient` is that vector's address. */
export interface Emitted {
  readonly bytes: Uint8Array<ArrayBuffer>;
  /** What the table of constants must hold: each number twice. */
  readonly constants: Float64Array;
}

type Rule = (writer: PairWriter, a: Code, b: Code) => Code;

/** With whole powers, these are closed under differentiation: a shape has all its passes here, or its value not. */
const RULES: Partial<Record<Op, Rule>> = {
  [Op.Add]: (_, a, b) => f64x2.add(a, b),
  [Op.Subtract]: (_, a, b) => f64x2.subtract(a, b),
  [Op.Multiply]: (_, a, b) => f64x2.multiply(a, b),
  [Op.Divide]: (_, a, b) => f64x2.divide(a, b),
  [Op.Negate]: (_, a) => f64x2.negate(a),
  [Op.Sqrt]: (_, a) => f64x2.sqrt(a),
  [Op.Exp]: exp,
  [Op.Log]: log,
  [Op.Sigmoid]: sigmoid,
  [Op.Softplus]: softplus,
};

/** Its four 32-bit words are 0, 0 in one lane and 1, 1 in the other: each lane's own number. */
const LANE_NUMBERS = [0, (2 ** 32 + 1) * Number.MIN_VALUE];
const ZERO = i32.constant(0);

export function canEmit({ code }: Program): boolean {
  for (let at = 0; at < code.length; at += STEP_SIZE) {
    const op: Op = code[at];
    if (op !== Op.IntegerPower && !RULES[op]) return false;
  }
  return true;
}

/**
 * A pass whose slots are its inputs adds to the gradient itself. Any other leaves its outputs in their buffer, term
 * after term and unweighted. A summed output goes to the sums.
 */
export function emit(pass: Pass): Emitted {
  const { batch, program, slots } = pass;
  const { shape, varying } = batch;
  const assembler = new Assembler(2);
  const [remaining, gradient] = [0, 1].map((index) => assembler.parameter(index));
  const constants: number[] = [];
  const tabled = (...lanes: number[]) => v128.load(ZERO, CONSTANTS + 8 * (constants.push(...lanes) - 2));
  const known = new Map<number, Code>();
  const writer: PairWriter = {
    keep: (value) => assembler.pair(value),
    constant: (value) => known.get(value) ?? known.set(value, tabled(value, value)).get(value)!,
  };
  const scattered = scatteredOutputs(pass);
  const [inputsAt, dataAt, outputsAt] = [INPUTS, DATA, OUTPUTS].map((at) => assembler.integer(i32.constant(at)));
  const [total, lost] = [SUMS, SUMS + 16].map((at) => assembler.pair(v128.load(ZERO, at)));

  assembler.repeat(() => {
    const offsets = [0, 1].map((lane) =>
      Array.from({ length: shape.inputs }, (_, i) => {
        if (slots !== batch.inputs && !program.sources.includes(i)) return ZERO;
        return assembler.integer(i32.shiftLeft(i32.load(inputsAt, 4 * (lane * shape.inputs + i)), i32.constant(3)));
      }),
    );
    const values: Code[] = [];
    for (const r of program.sources) {
      const datum = r - shape.inputs;
      const column = varying.indexOf(datum);
      if (datum < 0) values[r] = writer.keep(f64x2.gather(offsets[0][r], POINT, offsets[1][r], POINT));
      else if (column >= 0)
        values[r] = writer.keep(f64x2.gather(dataAt, 8 * column, dataAt, 8 * (varying.length + column)));
      else if (datum < shape.data) values[r] = tabled(batch.common[datum], batch.common[datum]);
      else values[r] = tabled(program.registers[r], program.registers[r]);
    }
    program.steps.forEach((r, k) => (values[r] = writer.keep(step(writer, program, STEP_SIZE * k, values))));

    // After an odd count the second lane holds whatever was in the buffers. Its inputs are valid, and it adds zeros.
    const live = writer.keep(i32x4.greater(i32x4.splat(remaining), tabled(...LANE_NUMBERS)));
    const outputs = Array.from(program.outputs, (r, e) =>
      slots === batch.inputs || e >= scattered ? writer.keep(v128.and(values[r], live)) : values[r],
    );
    for (const lane of [0, 1]) {
      for (let e = 0; e < scattered; e++) {
        const value = f64x2.lane(outputs[e], lane);
        if (slots === batch.inputs) {
          const entry = assembler.integer(i32.add(gradient, offsets[lane][e]));
          assembler.emit(f64.store(entry, 0, f64.add(f64.load(entry, 0), value)));
        } else {
          assembler.emit(f64.store(outputsAt, 8 * (lane * scattered + e), value));
        }
      }
    }
    if (isSummed(pass)) addCompensated(assembler, total, lost, outputs[scattered]);

    assembler.assign(inputsAt, i32.add(inputsAt, i32.constant(8 * shape.inputs)));
    assembler.assign(dataAt, i32.add(dataAt, i32.constant(16 * varying.length)));
    assembler.assign(outputsAt, i32.add(outputsAt, i32.constant(16 * scattered)));
    assembler.assign(remaining, i32.subtract(remaining, i32.constant(2)));
    return i32.greater(remaining, ZERO);
  });
  assembler.emit([...v128.store(ZERO, SUMS, total), ...v128.store(ZERO, SUMS + 16, lost)]);
  return { bytes: assembler.module(), constants: Float64Array.from(constants) };
}

function step(writer: PairWriter, { code, registers }: Program, at: number, values: readonly Code[]): Code {
  const op: Op = code[at];
  const a = values[code[at + 2]];
  if (op !== Op.IntegerPower) return RULES[op]!(writer, a, values[code[at + 3]]);
  const exponent = registers[code[at + 3]];
  const product = new Array<Code>(Math.abs(exponent)).fill(a).reduce((left, right) => f64x2.multiply(left, right));
  return exponent < 0 ? f64x2.divide(writer.constant(1), product) : product;
}

/** Knuth's two-sum, in each lane. */
function addCompensated(assembler: Assembler, total: Code, lost: Code, term: Code): void {
  const { add, subtract } = f64x2;
  const next = assembler.pair(add(total, term));
  const added = assembler.pair(subtract(next, total));
  assembler.assign(lost, add(lost, add(subtract(total, subtract(next, added)), subtract(term, added))));
  assembler.assign(total, next);
}
