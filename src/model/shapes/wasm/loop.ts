import { isSummed, scatteredOutputs, type Loop, type Pass } from '../batch.js';
import { readsInputs } from '../program.js';
import { canEmit, emit } from './emit.js';
import { BUFFER_LENGTH, instantiate, type Run, type TermMemory } from './memory.js';
import { Scatter } from './scatter.js';
import { beatsJavaScript } from './worth.js';

const scatters = new WeakMap<TermMemory, Scatter>();
let forbidden = false;

/**
 * A loop in WebAssembly SIMD, which reads `memory.z` and, if its slots are its inputs, adds to `memory.gradient`.
 * Undefined if it would be slower or need an operation that the emitter lacks, and where a security policy forbids it.
 */
export function wasmLoop(pass: Pass, memory: TermMemory): Loop | undefined {
  if (forbidden || !canEmit(pass.program) || !beatsJavaScript(pass)) return undefined;
  const { bytes, constants } = emit(pass);
  if (constants.length > memory.constants.length) return undefined;
  try {
    if (!scatters.has(memory)) scatters.set(memory, new Scatter(memory));
    return streaming(instantiate(bytes, memory), constants, memory, scatters.get(memory)!);
  } catch {
    forbidden = true;
    return undefined;
  }
}

/** Many short calls also let the engine swap in optimized code during the first pass, which it cannot within a call. */
function streaming(run: Run, constants: Float64Array, memory: TermMemory, scatter: Scatter): Loop {
  return (pass, _, data, weights, out) => {
    const { batch, program, slots, mode } = pass;
    const { count, inputs, rows } = batch;
    const width = batch.shape.inputs;
    const dataWidth = batch.varying.length;
    const toGradient = slots === inputs;
    const buffered = toGradient ? 0 : scatteredOutputs(pass);
    const needsInputs = toGradient || readsInputs(program, width);
    const byRow = mode === 'weighted' && rows.length > 1;
    const weight = mode === 'weighted' && !byRow ? weights[rows[0]] : 1;
    if (weight === 0) return 0;

    memory.constants.set(constants);
    memory.sums.fill(0);
    scatter.begin(slots.length, out);
    const most = 2 * Math.floor(BUFFER_LENGTH / 2 / Math.max(width, dataWidth, buffered));
    for (let first = 0; first < count; first += most) {
      const end = Math.min(first + most, count);
      if (needsInputs) memory.inputs.set(inputs.subarray(width * first, width * end));
      if (dataWidth > 0) memory.data.set(data.subarray(dataWidth * first, dataWidth * end));
      run(end - first, memory.gradient.byteOffset);
      if (buffered === 0) continue;
      const part = slots.subarray(buffered * first, buffered * end);
      if (byRow) scatterByRow(memory.outputs, buffered, rows.subarray(first, end), weights, part, out);
      else scatter.add(weight, part, out);
    }
    scatter.finish(out);
    return isSummed(pass) ? sumOfLanes(memory.sums) : 0;
  };
}

function scatterByRow(
  values: Float64Array,
  width: number,
  rows: Int32Array,
  weights: Float64Array,
  slots: Int32Array,
  out: Float64Array,
): void {
  for (let t = 0; t < rows.length; t++) {
    const weight = weights[rows[t]];
    if (weight !== 0) for (let k = width * t; k < width * (t + 1); k++) out[slots[k]] += weight * values[k];
  }
}

function sumOfLanes([first, second, firstLost, secondLost]: Float64Array): number {
  const total = first + second;
  const added = total - first;
  const lost = first - (total - added) + (second - added) + (firstLost + secondLost);
  return Number.isFinite(total) ? total + lost : total;
}
