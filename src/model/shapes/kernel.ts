import type { Loop, Pass } from './batch.js';
import { generate } from './generate.js';
import { interpret } from './interpret.js';

/** `auto` generates code where that pays. The other two are for comparing them. */
export type Engine = 'auto' | 'interpreter' | 'generator';

/** Generated code starts cold, and overtakes the interpreter only after about this many terms. */
const TERMS_BEFORE_GENERATING = 2000;
/** V8 does not optimize a function of more than 60 kB of bytecode. An output takes about three steps' worth. */
const MOST_GENERATED_STEPS = 2500;
const STEPS_PER_OUTPUT = 3;

/** Runs a pass: by the interpreter at first, and by generated code once it has proved to be worth it. */
export class Kernel {
  private loop: Loop = interpret;
  private termsToGo: number;

  constructor(
    readonly pass: Pass,
    engine: Engine,
  ) {
    const { steps, outputs } = pass.program;
    const tooLarge = steps.length + STEPS_PER_OUTPUT * outputs.length > MOST_GENERATED_STEPS;
    if (engine === 'generator') this.termsToGo = 1;
    else this.termsToGo = engine === 'interpreter' || tooLarge ? 0 : TERMS_BEFORE_GENERATING;
  }

  run(z: Float64Array, data: Float64Array, weights: Float64Array, out: Float64Array): void {
    if (this.termsToGo > 0 && (this.termsToGo -= this.pass.batch.count) <= 0) {
      this.loop = generate(this.pass) ?? interpret;
    }
    this.loop(this.pass, z, data, weights, out);
  }
}
