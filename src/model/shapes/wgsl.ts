import type { TermCode } from '../../../kernels/assembler.js';
import { Op, OPERATIONS } from '../graph/operations.js';
import type { Pass } from './batch.js';
import { STEP_SIZE, type Program } from './program.js';

// The source is made of this file's own text, register numbers and the literals of the derivative rules. No name and
// no number of a model ever enters it. The functions that it calls are WGSL's, or those of shaders/terms.wgsl.

/** A longer program takes a driver long to compile, and spills its registers. */
const MOST_STEPS = 1500;
const LARGEST_F32 = 3.4e38;

/**
 * The operations that f32 does well enough. Left out are those that choose a branch by comparing, since rounding could
 * choose the other one, and the inverse trigonometric and hyperbolic functions, for which WGSL promises few digits.
 */
const FUNCTIONS: Partial<Record<Op, string>> = {
  [Op.Power]: 'power',
  [Op.Hypot]: 'hypotenuse',
  [Op.Sqrt]: 'sqrt',
  [Op.Cbrt]: 'cubeRoot',
  [Op.Exp]: 'exp',
  [Op.Expm1]: 'expMinusOne',
  [Op.Log]: 'logarithm',
  [Op.Log1p]: 'logOfOnePlus',
  [Op.Log2]: '1.442695041 * logarithm',
  [Op.Log10]: '0.4342944819 * logarithm',
  [Op.Sin]: 'sine',
  [Op.Cos]: 'cosine',
  [Op.Tan]: 'tangent',
  [Op.Sinh]: 'hyperbolicSine',
  [Op.Cosh]: 'hyperbolicCosine',
  [Op.Tanh]: 'hyperbolicTangent',
  [Op.Sigmoid]: 'sigmoid',
  [Op.Softplus]: 'softplus',
};

const isArithmetic = (op: Op) => op >= Op.Add && op <= Op.Divide;

/** Whether a device can run the program. */
export function isPrintable({ code, steps, registers }: Program): boolean {
  const known = (op: Op) =>
    isArithmetic(op) || op === Op.Negate || op === Op.Select || op === Op.IntegerPower || op in FUNCTIONS;
  return steps.length <= MOST_STEPS && steps.every((_, k) => known(code[STEP_SIZE * k])) && registers.every(isInRange);
}

const isInRange = (value: number) => Math.abs(value) <= LARGEST_F32;

/** A weighted pass as the code of a device. `values` holds the batch's varying data, term after term. */
export function printPass({ batch, program }: Pass, values: Float64Array): TermCode {
  const { shape, varying, common, count } = batch;
  const leaves = shape.inputs + shape.data;
  const fine = subtractedLeaves(program, shape.inputs, leaves);
  const lines: string[] = [];
  /** Each datum that is read, as its register and the word of it. */
  const shared: [number, number][] = [];
  const own: [number, number][] = [];
  for (const r of program.sources) {
    if (r >= leaves) lines.push(`let r${r} = f32(${program.registers[r].toExponential()});`);
    else if (r < shape.inputs) lines.push(`let i${r} = input(t, ${shape.inputs}u, ${r}u);`);
    for (let word = 0; r < leaves && word < (fine.has(r) ? 2 : 1); word++) {
      const name = word ? `l${r}` : `r${r}`;
      if (r < shape.inputs) lines.push(`let ${name} = ${word ? 'low' : 'high'}(i${r});`);
      else if (varying.includes(r - shape.inputs)) lines.push(`let ${name} = own(t, ${own.push([r, word]) - 1}u);`);
      else lines.push(`let ${name} = ofAll(${shared.push([r, word]) - 1}u);`);
    }
  }
  program.steps.forEach((r, k) => lines.push(`let r${r} = ${stepSource(program, STEP_SIZE * k, fine)};`));
  program.outputs.forEach((r, e) => lines.push(`put(t, ${e}u, weight, r${r});`));

  // The shared data lie at the end, in reverse, so that the shader finds both kinds without knowing their numbers.
  const data = new Float32Array(own.length * count + shared.length);
  shared.forEach(([r, word], k) => (data[data.length - 1 - k] = wordOf(common[r - shape.inputs], word)));
  own.forEach(([r, word], k) => {
    const plane = data.subarray(k * count, (k + 1) * count);
    copyWords(values, varying.indexOf(r - shape.inputs), varying.length, word, plane);
  });
  const inputs = program.sources.filter((r) => r < shape.inputs);
  return {
    source: lines.join('\n'),
    count,
    outputs: program.outputs.length,
    pointWords: inputs.length === 0 ? 0 : inputs.some((r) => fine.has(r)) ? 2 : 1,
    inputs: inputs.length === 0 ? new Int32Array(0) : batch.inputs,
    rows: batch.rows,
    data,
  };
}

const wordOf = (value: number, word: number) => (word ? value - Math.fround(value) : value);

function copyWords(from: Float64Array, first: number, stride: number, word: number, out: Float32Array): void {
  for (let t = 0; t < out.length; t++) out[t] = wordOf(from[first + t * stride], word);
}

/** The coordinates and data that are added to or subtracted from one another. Nearby ones cancel, so each gets two words. */
function subtractedLeaves({ code }: Program, inputs: number, leaves: number): Set<number> {
  const fine = new Set<number>();
  for (let at = 0; at < code.length; at += STEP_SIZE) {
    const [op, , a, b] = code.subarray(at, at + STEP_SIZE);
    if ((op === Op.Add || op === Op.Subtract) && Math.max(a, b) < leaves && Math.min(a, b) < inputs) fine.add(a).add(b);
  }
  return fine;
}

function stepSource({ code, registers }: Program, at: number, fine: ReadonlySet<number>): string {
  const op: Op = code[at];
  const [a, b, c] = code.subarray(at + 2, at + STEP_SIZE);
  const { name } = OPERATIONS[op];
  if ((op === Op.Add || op === Op.Subtract) && fine.has(a) && fine.has(b))
    return `(r${a} ${name} r${b}) + (l${a} ${name} l${b})`;
  if (isArithmetic(op)) return `r${a} ${name} r${b}`;
  if (op === Op.Negate) return `-r${a}`;
  if (op === Op.Select) return `select(r${b}, r${c}, r${a} == 0)`;
  if (op === Op.IntegerPower) {
    // Inverting first keeps a small power of a large number within range.
    const factor = registers[b] < 0 ? `(1 / r${a})` : `r${a}`;
    return new Array<string>(Math.abs(registers[b])).fill(factor).join(' * ');
  }
  return `${FUNCTIONS[op]}(${op === Op.Power || op === Op.Hypot ? `r${a}, r${b}` : `r${a}`})`;
}
