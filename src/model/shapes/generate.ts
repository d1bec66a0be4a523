import { calleeOf } from '../graph/callee.js';
import { isUnary, MATH_FUNCTIONS, Op, OPERATIONS } from '../graph/operations.js';
import { isSummed, scatteredOutputs, type Loop, type Pass } from './batch.js';
import { STEP_SIZE, type Program } from './program.js';

// The source is made of this file's own text, register numbers and the literals of the derivative rules. No name and
// no number of a model ever enters it.

/** The cache is emptied at this size, so that a long-lived page does not collect code without end. */
const MOST_CACHED_LOOPS = 2000;

/** Shared by all models, so that a model built anew finds its loops already optimized. */
const loops = new Map<string, Loop>();
let forbidden = false;

/** A loop written for this pass, or nothing where a content security policy forbids making code. */
export function generate(pass: Pass): Loop | undefined {
  if (forbidden) return undefined;
  const source = loopSource(pass);
  let loop = loops.get(source);
  if (loop) return loop;
  try {
    loop = new Function('operations', 'calleeOf', source)(OPERATIONS, calleeOf) as Loop;
  } catch (error) {
    if (error instanceof SyntaxError) throw error;
    forbidden = true;
    return undefined;
  }
  if (loops.size === MOST_CACHED_LOOPS) loops.clear();
  loops.set(source, loop);
  return loop;
}

function loopSource(pass: Pass): string {
  const { batch, program, slots, mode } = pass;
  const { shape, varying } = batch;
  const toInputs = slots === batch.inputs;
  const helpers = new Set<Op>();
  const before: string[] = [];
  const body: string[] = [];
  if (mode === 'weighted') {
    if (batch.rows.length === 1) before.push('const weight = weights[rows[0]];', 'if (weight === 0) return 0;');
    else body.push('const weight = weights[rows[t]];', 'if (weight === 0) continue;');
  }
  for (let i = 0; i < shape.inputs; i++) {
    if (toInputs || program.sources.includes(i)) body.push(`const i${i} = inputs[${shape.inputs} * t + ${i}];`);
  }
  for (const r of program.sources) {
    const datum = r - shape.inputs;
    const column = varying.indexOf(datum);
    if (datum < 0) body.push(`const r${r} = z[i${r}];`);
    else if (column >= 0) body.push(`const r${r} = data[${varying.length} * t + ${column}];`);
    else if (datum < shape.data) before.push(`const r${r} = common[${datum}];`);
    else before.push(`const r${r} = ${Object.is(program.registers[r], -0) ? '-0' : program.registers[r]};`);
  }
  program.steps.forEach((r, k) => body.push(`const r${r} = ${stepSource(program, STEP_SIZE * k, helpers)};`));
  const { outputs } = program;
  const scattered = scatteredOutputs(pass);
  const factor = mode === 'weighted' ? 'weight * ' : '';
  const slot = (e: number) => (toInputs ? `i${e}` : `slots[${scattered} * t + ${e}]`);
  for (let e = 0; e < scattered; e++) body.push(`out[${slot(e)}] += ${factor}r${outputs[e]};`);
  if (isSummed(pass)) {
    before.push('let total = 0, lost = 0;');
    body.push(
      `const next = total + r${outputs[scattered]}, added = next - total;`,
      `lost += total - (next - added) + (r${outputs[scattered]} - added);`,
      'total = next;',
    );
  }
  return [
    '"use strict";',
    ...[...helpers].map((op) => `const apply${op} = operations[${op}].apply;`),
    'return function termLoop({ batch: { count, inputs, rows, common }, slots }, z, data, weights, out) {',
    ...before,
    'for (let t = 0; t < count; t++) {',
    ...body,
    '}',
    isSummed(pass) ? 'return Number.isFinite(total) ? total + lost : total;' : 'return 0;',
    '};',
  ].join('\n');
}

function stepSource({ code, registers, calls }: Program, at: number, helpers: Set<Op>): string {
  const op: Op = code[at];
  const [a, b, c] = [2, 3, 4].map((offset) => `r${code[at + offset]}`);
  if (op === Op.Call) return `calleeOf(${a}).evaluate([r${calls.get(code[at + 1])!.join(', r')}], ${b})`;
  const { name } = OPERATIONS[op];
  if (op >= Op.Add && op <= Op.Divide) return `${a} ${name} ${b}`;
  if (op === Op.Negate) return `-${a}`;
  if (op === Op.Select) return `${a} === 0 ? ${c} : ${a} !== ${a} ? NaN : ${b}`;
  if (op === Op.IntegerPower) {
    const exponent = registers[code[at + 3]];
    const product = new Array<string>(Math.abs(exponent)).fill(a).join(' * ');
    return exponent < 0 ? `1 / (${product})` : product;
  }
  const operands = isUnary(op) ? a : `${a}, ${b}`;
  if (MATH_FUNCTIONS.get(name) === op && name in Math) return `Math.${name}(${operands})`;
  helpers.add(op);
  return `apply${op}(${operands})`;
}
