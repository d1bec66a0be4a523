import { Assembler, f64, i32, i32x4, v128 } from './assembler.js';
import { EXTREMES, instantiate, OUTPUTS, SLOTS, WEIGHT, type Run, type TermMemory } from './memory.js';

/** Entries that may be copied into the window for each one that is added to. More would cost all that is gained. */
const COPIES_PER_SLOT = 4;
const ZERO = i32.constant(0);

/**
 * Adds the buffered outputs to their slots of an array outside the memory. JavaScript takes several times as long for
 * that, so the stretch of the array that the slots fall in is brought into a window, which moves on as they do.
 */
export class Scatter {
  private readonly findExtremes: Run;
  private readonly addInWindow: Run;
  private first = 0;
  private end = 0;
  private copiesLeft = 0;

  constructor(private readonly memory: TermMemory) {
    this.findExtremes = instantiate(extremesModule(), memory);
    this.addInWindow = instantiate(scatterModule(), memory);
  }

  /** Starts a pass of so many slots. */
  begin(slots: number, out: Float64Array): void {
    this.copiesLeft = out.length <= COPIES_PER_SLOT * slots ? COPIES_PER_SLOT * slots : 0;
  }

  add(weight: number, slots: Int32Array, out: Float64Array): void {
    const { memory } = this;
    if (this.covers(slots, out)) {
      memory.weight[0] = weight;
      // The address of entry 0 may lie below the memory. Sums of addresses wrap around.
      this.addInWindow(slots.length, memory.window.byteOffset - 8 * this.first);
    } else {
      this.finish(out);
      addOutside(memory.outputs, weight, slots, out);
    }
  }

  /** Copies the window back. */
  finish(out: Float64Array): void {
    out.set(this.memory.window.subarray(0, this.end - this.first), this.first);
    this.first = this.end = 0;
  }

  /** Puts the slots in their buffer and the window over them, if that is worth doing. */
  private covers(slots: Int32Array, out: Float64Array): boolean {
    if (this.copiesLeft <= 0 && this.end === 0) return false;
    const { window, extremes } = this.memory;
    this.memory.slots.set(slots);
    this.memory.slots.fill(slots[0], slots.length, slots.length + 3);
    this.findExtremes(slots.length, 0);
    const lowest = Math.min(extremes[0], extremes[1], extremes[2], extremes[3]);
    const highest = Math.max(extremes[4], extremes[5], extremes[6], extremes[7]);
    if (lowest >= this.first && highest < this.end) return true;
    if (this.copiesLeft <= 0 || highest - lowest >= window.length) return false;
    this.finish(out);
    this.end = Math.min(out.length, lowest + window.length);
    this.first = Math.max(0, this.end - window.length);
    window.set(out.subarray(this.first, this.end));
    this.copiesLeft -= this.end - this.first;
    return true;
  }
}

function addOutside(values: Float64Array, weight: number, slots: Int32Array, out: Float64Array): void {
  for (let k = 0; k < slots.length; k++) out[slots[k]] += weight * values[k];
}

/** `run(count)` leaves the least and the greatest slot of each of four lanes. It reads up to three past the count. */
function extremesModule(): Uint8Array<ArrayBuffer> {
  const assembler = new Assembler(1);
  const count = assembler.parameter(0);
  const k = assembler.integer(ZERO);
  const [least, greatest] = [0, 1].map(() => assembler.pair(v128.load(ZERO, SLOTS)));
  assembler.repeat(() => {
    const four = assembler.pair(v128.load(i32.shiftLeft(k, i32.constant(2)), SLOTS));
    assembler.assign(least, i32x4.min(least, four));
    assembler.assign(greatest, i32x4.max(greatest, four));
    assembler.assign(k, i32.add(k, i32.constant(4)));
    return i32.greater(count, k);
  });
  assembler.emit([...v128.store(ZERO, EXTREMES, least), ...v128.store(ZERO, EXTREMES + 16, greatest)]);
  return assembler.module();
}

/** `run(count, address)` adds the weighted outputs to their slots of the array at that address. */
function scatterModule(): Uint8Array<ArrayBuffer> {
  const assembler = new Assembler(2);
  const end = assembler.integer(i32.shiftLeft(assembler.parameter(0), i32.constant(2)));
  const at = assembler.integer(ZERO);
  assembler.repeat(() => {
    const offset = i32.shiftLeft(i32.load(at, SLOTS), i32.constant(3));
    const entry = assembler.integer(i32.add(assembler.parameter(1), offset));
    const term = f64.multiply(f64.load(ZERO, WEIGHT), f64.load(i32.add(at, at), OUTPUTS));
    assembler.emit(f64.store(entry, 0, f64.add(f64.load(entry, 0), term)));
    assembler.assign(at, i32.add(at, i32.constant(4)));
    return i32.greater(end, at);
  });
  return assembler.module();
}
