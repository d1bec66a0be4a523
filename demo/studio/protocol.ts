import type { IterationReport, Result } from 'thalweg';
import type { Adapter } from '../../kernels/backend.js';
import type { Material } from '../scenes/scene.js';
import type { ExampleId, Values } from '../state/catalog.js';
import type { Backend, GpuBackend, Settings } from '../state/state.js';

/** A subject with `code` is solved in the sandbox. For an example, that takes the place of its file of models/. */
export type Subject =
  | ({ readonly kind: 'example'; readonly id: ExampleId; readonly size: number; readonly code?: string } & Material)
  | { readonly kind: 'program'; readonly code: string }
  | { readonly kind: 'text'; readonly text: string }
  | { readonly kind: 'files'; readonly files: readonly File[] };

export interface Job {
  /** Jobs with the same key have the same subject, which is built once. */
  readonly key: string;
  readonly subject: Subject;
  readonly values: Values;
  readonly settings: Settings;
  /** Whether to start from the subject's last answer, if it has one. */
  readonly warm: boolean;
  /** Solves the last job again on this back end, from the start that it had. */
  readonly repeatOn?: Backend;
}

/** Where this browser can run shaders, or why it cannot. */
export type Graphics =
  { readonly backend: GpuBackend; readonly adapter: Adapter } | { readonly obstacles: readonly string[] };

export type Figures = Omit<IterationReport, 'x'>;

export type News =
  | { readonly kind: 'building' | 'running' | 'solving' | 'picture' }
  | { readonly kind: 'printed'; readonly line: string }
  | { readonly kind: 'start'; readonly finished: number; readonly requested: number }
  | { readonly kind: 'reading'; readonly fraction: number }
  | { readonly kind: 'iteration'; readonly figures: Figures };

/** A plain message, since a function that the page exposed would let the sandbox reach into the page. */
export interface Bulletin {
  readonly ticket: number;
  readonly news: News;
}

export type Tell = (news: News) => void;

export interface Summary extends Pick<
  Result,
  'status' | 'message' | 'objective' | 'iterations' | 'seconds' | 'warnings' | 'backend' | 'device'
> {
  readonly wasWarm: boolean;
  /** The subject had not been solved on this back end before. */
  readonly isFirst: boolean;
  /** A real GPU, if there is one, should repeat the solve. */
  readonly awaitsGpu?: boolean;
  /** In words. */
  readonly linearSolver: string;
  /** What many starts have found. */
  readonly search?: string;
  /** What really ran, on which adapter, and why. */
  readonly ran: string;
  /** The decisions that came after the last iteration's report. */
  readonly events: readonly string[];
  readonly variables: number;
  readonly constraints: number;
}

export interface Refusal {
  readonly status: 'invalid-input' | 'error' | 'aborted' | 'finished';
  readonly message: string;
}

export type Outcome = Summary | Refusal;

export type Kind = 'variable' | 'constraint';
export type Row = readonly [name: string, value: number, multiplier: number];

export interface RowQuery {
  readonly kind: Kind;
  readonly filter: string;
  readonly first: number;
  readonly count: number;
}
