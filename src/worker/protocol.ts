import type { FileContents, ReadOptions } from '../formats/read.js';
import type { Grid } from '../model/graph/callee.js';
import type { GraphArrays, Node } from '../model/graph/graph.js';
import type { SolveOptions } from '../solve/options.js';
import type { ResultData } from '../solve/result.js';
import type { IterationReport } from '../solve/iteration-report.js';
import type { Batch } from '../starts/lane.js';
import type { Names } from './names.js';

export interface Block {
  readonly name: string;
  readonly dimensions: readonly number[];
}

/** A table crosses as its numbers, and a user's function as its name alone. */
export interface PackedCallee {
  readonly id: number;
  readonly name: string;
  readonly table?: Grid;
}

export interface ModelDefinition {
  readonly kind: 'model';
  readonly graph: GraphArrays;
  readonly callees: readonly PackedCallee[];
  readonly objective: Node;
  readonly bodies: Int32Array;
  readonly variables: readonly Block[];
  readonly constraints: readonly Block[];
}

export interface FileDefinition {
  readonly kind: 'file';
  readonly contents: FileContents;
  readonly options: Omit<ReadOptions, 'onProgress'>;
}

/** The formulas that the calling thread has read from a file. */
export interface FormulaDefinition extends Pick<ModelDefinition, 'graph' | 'objective' | 'bodies'>, Names {
  readonly kind: 'formulas';
  readonly columns: number;
}

/** What a thread needs to compile a problem's functions. It crosses once. */
export type Definition = ModelDefinition | FileDefinition | FormulaDefinition;

/** What may change between solves without compiling again. It crosses for each solve. */
export interface Numbers {
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  readonly start: Float64Array;
  readonly constraintLower: Float64Array;
  readonly constraintUpper: Float64Array;
  readonly maximize?: boolean;
  readonly parameters?: Float64Array;
  readonly pairs?: Int32Array;
  readonly ignoredRows?: Int32Array;
  readonly warnings?: readonly string[];
}

/** What a thread tells of a file that it has read. */
export interface Outline extends Numbers, Names {
  readonly warnings: readonly string[];
}

export interface SolveRequest {
  readonly numbers: Numbers;
  readonly options: Omit<SolveOptions, 'signal' | 'onIteration' | 'onStart'>;
  readonly wantsReports?: boolean;
}

export interface Answer {
  readonly data: ResultData;
  readonly activeRows: Int32Array;
}

/** An `InputError` would lose its class and its place on the way, so it is returned and not thrown. */
export type Outcome<T> =
  | { readonly value: T }
  | { readonly refusal: { readonly message: string; readonly line?: number; readonly column?: number } };

/** The thread's side. It has one job at a time. */
export interface Service {
  define(id: number, definition: Definition): void;
  forget(id: number): void;
  read(id: number): Promise<Outcome<Outline>>;
  solve(id: number, request: SolveRequest): Promise<Outcome<Answer>>;
  /** Solves from some of many starts. */
  search(id: number, request: SolveRequest, batch: Batch): Promise<Outcome<Answer[]>>;
  abort(): void;
}

/** The caller's side. */
export interface Listener {
  iteration(report: IterationReport): void;
  progress(fraction: number): void;
  /** The thread is about to load Dawn, and from then on may be ended only between jobs. */
  pin(): void;
}

/** The buffers of an object's typed arrays, to be moved rather than copied. */
export function buffersOf(holder: object): ArrayBuffer[] {
  const views = Object.values(holder).filter((value) => ArrayBuffer.isView(value));
  return [...new Set(views.map(({ buffer }) => buffer as ArrayBuffer))];
}

export function numbersOf(source: Numbers): Numbers {
  const { lower, upper, start, constraintLower, constraintUpper, maximize, parameters, ignoredRows, warnings } = source;
  return {
    lower,
    upper,
    start,
    constraintLower,
    constraintUpper,
    maximize,
    parameters,
    ignoredRows,
    warnings,
    pairs: source.pairs,
  };
}
