import type { Batch, Loop, Pass } from './batch.js';
import { generate } from './generate.js';
import { interpret } from './interpret.js';
import { wasmLoop } from './wasm/loop.js';
import type { TermMemory } from './wasm/memory.js';

/** `auto` makes code where that pays. The others are for comparing them; `webassembly` takes every batch as large. */
export type Engine = 'auto' | 'interpreter' | 'generator' | 'webassembly';

/** Generated code starts cold, and overtakes the interpreter only after about this many terms. */
const TERMS_BEFORE_GENERATING = 2000;
/** From this many terms on, a batch repays a module of its own within a solve. */
const LARGE_BATCH = 4000;
/** V8 does not optimize a function of more than 60 kB of bytecode. An output takes about three steps' worth. */
const MOST_GENERATED_STEPS = 2500;
const STEPS_PER_OUTPUT = 3;

export function isLarge({ count }: Batch, engine: Engine): boolean {
  return count >= LARGE_BATCH || engine === 'webassembly';
}

/**
 * Runs a pass: by the interpreter at first, and by generated code once it has proved to be worth it. Given a memory,
 * it runs in WebAssembly from the start, whenever the vectors that it is handed are that memory's.
 */
export class Kernel {
  private loop: Loop = interpret;
  private simd: Loop | undefined;
  private termsToGo: number;

  constructor(
    readonly pass: Pass,
    engine: Engine,
    private memory?: TermMemory,
  ) {
    const { steps, outputs } = pass.program;
    const tooLarge = steps.length + STEPS_PER_OUTPUT * outputs.length > MOST_GENERATED_STEPS;
    if (engine === 'generator') this.termsToGo = 1;
    else this.termsToGo = engine === 'interpreter' || tooLarge ? 0 : TERMS_BEFORE_GENERATING;
    if (tooLarge) this.memory = undefined;
  }

  /** Returns the sum over the terms, if the pass has one. */
  run(z: Float64Array, data: Float64Array, weights: Float64Array, out: Float64Array): number {
    const { pass } = this;
    const total = (this.inWebAssembly(z, out) ?? this.inJavaScript())(pass, z, data, weights, out);
    if (pass.mode === 'total') out[pass.slots[0]] += total;
    return total;
  }

  private inWebAssembly(z: Float64Array, out: Float64Array): Loop | undefined {
    const { pass, memory } = this;
    if (z !== memory?.z || (pass.slots === pass.batch.inputs && out !== memory.gradient)) return undefined;
    this.simd ??= wasmLoop(pass, memory);
    if (!this.simd) this.memory = undefined;
    return this.simd;
  }

  private inJavaScript(): Loop {
    if (this.termsToGo > 0 && (this.termsToGo -= this.pass.batch.count) <= 0) {
      this.loop = generate(this.pass) ?? interpret;
    }
    return this.loop;
  }
}
