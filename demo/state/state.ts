import type { SolveOptions } from 'thalweg';
import { OPTION_TABLE } from '../../src/solve/option-table.js';
import { EXAMPLES, initialValues, type ExampleId, type Values } from './catalog.js';

/** `starts` is left out where there is only one. */
export type Settings = Required<Pick<SolveOptions, 'method' | 'backend' | 'tolerance'>> & Pick<SolveOptions, 'starts'>;
export type Backend = Exclude<Settings['backend'], 'auto'>;
export type GpuBackend = Exclude<Backend, 'cpu'>;

export const METHODS = OPTION_TABLE.method.choices;
export const BACKENDS = OPTION_TABLE.backend.choices;
export { BACKEND_NAMES } from '../../kernels/backend.js';
export const STARTS = [1, 5, 20, 100, 1000];
export const INITIAL_SETTINGS: Settings = {
  method: 'auto',
  backend: 'auto',
  tolerance: OPTION_TABLE.tolerance.default,
};

export interface ExampleView {
  readonly view: 'example';
  readonly id: ExampleId;
  readonly size: number;
  readonly values: Values;
  /** The text of the curve fit's data, where it is not the sample. */
  readonly data?: string;
  /** The model's source, where it has been edited. */
  readonly code?: string;
}

export interface EditorView {
  readonly view: 'editor';
  /** Without it, the editor keeps what it has. */
  readonly model?: string;
}

export type View = ExampleView | EditorView | { readonly view: 'benchmark' };

/** All that a link holds. */
export type State = View & { readonly settings: Settings };

export function initialView(id: ExampleId): ExampleView {
  return { view: 'example', id, size: EXAMPLES[id].initialSize, values: initialValues(id) };
}
