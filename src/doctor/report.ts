import { BACKEND_NAMES, type Adapter, type BackendName } from '../../kernels/backend.js';
import { version } from '../../package.json';
import { count, duration } from '../figures.js';
import type { Checkup } from './checkup.js';

/** In the order of the report. */
export const BACKENDS = Object.keys(BACKEND_NAMES) as BackendName[];

/** A checkup, or a word in its place. */
export type Entry = Checkup | string;

/** Plain text for a bug report: a line for each back end's solve, then what is known of each device. */
export function reportText(side: number, entries: readonly Entry[], machine: string): string {
  return [
    `Thalweg ${version} benchmark: obstacle problem on a cube, ${count(side ** 3)} variables, Krylov solver`,
    ...BACKENDS.map((backend, k) => `${BACKEND_NAMES[backend]}: ${describeSolve(backend, entries[k]).join('; ')}`),
    ...BACKENDS.flatMap((backend, k) => describeDevice(entries[k]).map((line) => `${BACKEND_NAMES[backend]} ${line}`)),
    machine,
  ].join('\n');
}

/** The headline first. */
export function describeSolve(backend: BackendName, entry: Entry): string[] {
  if (typeof entry === 'string') return [entry];
  if ('unavailable' in entry) return ['not available', entry.unavailable];
  const { seconds, status, krylovIterations, ranOn, events } = entry;
  return [
    `${status === 'time-limit' ? 'over ' : ''}${duration(seconds)}`,
    status,
    `${count(krylovIterations)} CG iterations`,
    ...(ranOn === backend || krylovIterations === 0 ? [] : [`fell back to ${BACKEND_NAMES[ranOn]}`]),
    ...events,
  ];
}

export function describeDevice(entry: Entry): string[] {
  if (typeof entry === 'string' || 'unavailable' in entry || !entry.device) return [];
  const { adapter, otherAdapter, precisions, readbackSeconds } = entry.device;
  const verdicts = precisions.map(
    ({ name, passes, error, fault }) =>
      `${name} ${passes ? 'passes' : 'fails'} (${fault ?? `error ${error!.toExponential(0)}`})`,
  );
  return [
    `adapter: ${named(adapter)}`,
    ...(otherAdapter ? [`adapter, not used: ${named(otherAdapter)}`] : []),
    `precisions: ${verdicts.join(', ')}`,
    `readback: ${readbackSeconds === undefined ? 'fails' : duration(readbackSeconds)}`,
  ];
}

function named({ name, software }: Adapter): string {
  return software ? `${name}, a software adapter, whose times are not those of a GPU` : name;
}
