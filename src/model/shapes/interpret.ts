import { calleeOf } from '../graph/callee.js';
import { Op, OPERATIONS } from '../graph/operations.js';
import { isSummed, scatteredOutputs, type Loop } from './batch.js';
import { readsInputs, STEP_SIZE, type Program } from './program.js';

/** Does the very operations of a generated loop, in the same order, so that the two agree to the last bit. */
export const interpret: Loop = (pass, z, data, weights, out) => {
  const { batch, program, slots, mode } = pass;
  const summed = isSummed(pass);
  const scattered = scatteredOutputs(pass);
  const { count, inputs, rows, varying, common } = batch;
  const { outputs, registers } = program;
  const width = batch.shape.inputs;
  for (let d = 0; d < common.length; d++) registers[width + d] = common[d];
  const loaded = readsInputs(program, width) ? width : 0;
  let total = 0;
  let lost = 0;
  for (let t = 0; t < count; t++) {
    const weight = mode === 'weighted' ? weights[rows[rows.length === 1 ? 0 : t]] : 1;
    if (weight === 0) continue;
    for (let i = 0; i < loaded; i++) registers[i] = z[inputs[t * width + i]];
    for (let d = 0; d < varying.length; d++) registers[width + varying[d]] = data[t * varying.length + d];
    execute(program);
    for (let e = 0; e < scattered; e++) out[slots[t * scattered + e]] += weight * registers[outputs[e]];
    if (summed) {
      // Knuth's two-sum keeps what each addition rounds away: a line search needs the last digits of a long sum.
      const term = registers[outputs[scattered]];
      const next = total + term;
      const added = next - total;
      lost += total - (next - added) + (term - added);
      total = next;
    }
  }
  return Number.isFinite(total) ? total + lost : total;
};

export function execute({ code, registers, calls }: Program): void {
  for (let at = 0; at < code.length; at += STEP_SIZE) {
    const op: Op = code[at];
    const target = code[at + 1];
    const a = registers[code[at + 2]];
    const b = registers[code[at + 3]];
    if (op === Op.Multiply) registers[target] = a * b;
    else if (op === Op.Add) registers[target] = a + b;
    else if (op === Op.Subtract) registers[target] = a - b;
    else if (op === Op.Negate) registers[target] = -a;
    else if (op === Op.IntegerPower && b === 2) registers[target] = a * a;
    else if (op === Op.Divide) registers[target] = a / b;
    else if (op === Op.Call) registers[target] = calleeOf(a).evaluate(valuesAt(calls.get(target)!, registers), b);
    else registers[target] = OPERATIONS[op].apply(a, b, registers[code[at + 4]]);
  }
}

const valuesAt = (places: readonly number[], registers: Float64Array) => places.map((r) => registers[r]);
