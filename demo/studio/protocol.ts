import type { IterationReport, Result } from 'thalweg';
import type { Material } from '../scenes/scene.js';
import type { ExampleId, Values } from '../state/catalog.js';
import type { Settings } from '../state/state.js';

export type Subject =
  | ({ readonly kind: 'example'; readonly id: ExampleId; readonly size: number } & Material)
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
}

export type Figures = Omit<IterationReport, 'x'>;

export type News =
  | { readonly kind: 'building' | 'running' | 'solving' | 'picture' }
  | { readonly kind: 'printed'; readonly line: string }
  | { readonly kind: 'start'; readonly finished: number; readonly requested: number }
  | { readonly kind: 'reading'; readonly fraction: number }
  | { readonly kind: 'iteration'; readonly figures: Figures };

export type Tell = (news: News) => void;

export interface Summary extends Pick<
  Result,
  'status' | 'message' | 'objective' | 'iterations' | 'seconds' | 'warnings'
> {
  readonly wasWarm: boolean;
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
  readonly status: 'invalid-input' | 'error' | 'aborted';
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
