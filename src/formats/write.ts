import { InputError } from '../errors.js';
import { Model } from '../model/api/model.js';
import { withArrayCode } from '../model/compile/arrays/load.js';

/** The texts of STUB.nl, and of STUB.row and STUB.col, which hold the names. */
export interface NlFiles {
  readonly nl: string;
  readonly row: string;
  readonly col: string;
}

/**
 * A model as an AMPL .nl file, for another solver. It has the parameters, bounds and starts as they are at the call,
 * and the variables and constraints in the model's order.
 */
export async function writeNl(model: Model): Promise<NlFiles> {
  if (!(model instanceof Model)) throw new InputError('writeNl takes a Model');
  const { graph, objective, bodies } = model.state;
  const [data, roots] = [model.state.data(), { objective, constraints: bodies.view() }];
  const { nlFiles } = await import('./nl/write/index.js');
  return withArrayCode(graph, () => nlFiles(graph, roots, data));
}
