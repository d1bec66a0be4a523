import { Op } from '../../graph/operations.js';
import { scatteredOutputs, type Pass } from '../batch.js';
import { STEP_SIZE } from '../program.js';

// What WebAssembly saves over generated JavaScript, in units of what it loses on each output that it buffers.
const STEP_SAVING = 0.15;
const EXP_OR_LOG_SAVING = 5;
/** JavaScript's warming up, spread over the twenty or so passes of a solve. */
const WARM_UP_SAVING = 500_000;

/** Only a very long pass of few steps and many outputs is better left to JavaScript, which adds them in place. */
export function beatsJavaScript(pass: Pass): boolean {
  const { batch, program, slots } = pass;
  const buffered = slots === batch.inputs ? 0 : scatteredOutputs(pass);
  let saving = 0;
  for (let at = 0; at < program.code.length; at += STEP_SIZE) {
    const op: Op = program.code[at];
    saving += [Op.Exp, Op.Log, Op.Sigmoid, Op.Softplus].includes(op) ? EXP_OR_LOG_SAVING : STEP_SAVING;
  }
  return WARM_UP_SAVING + batch.count * (saving - buffered) > 0;
}
