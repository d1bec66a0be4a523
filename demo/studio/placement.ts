import { EXAMPLES } from '../state/catalog.js';
import type { Settings } from '../state/state.js';
import { findGraphics } from './adapters.js';
import type { Job } from './protocol.js';

export interface Placement {
  readonly backend: Settings['backend'];
  /** The CPU only answers first: a real GPU, if there is one, should repeat the solve. */
  readonly awaitsGpu?: boolean;
}

/**
 * The back end that a job asks for. The solver's own `auto` would finish a small problem before it looked for a GPU, so
 * for the examples that show shaders the page names one. Opening it and compiling its shaders can take seconds, so up to
 * an example's first size the CPU answers first, until the GPU has been tried.
 */
export async function place({ subject, settings, repeatOn }: Job, hasTriedGpu: boolean): Promise<Placement> {
  if (repeatOn) return { backend: repeatOn };
  const isOpen = settings.backend === 'auto' && !settings.starts;
  if (!isOpen || subject.kind !== 'example' || !EXAMPLES[subject.id].prefersGpu) return { backend: settings.backend };
  if (!hasTriedGpu && subject.size <= EXAMPLES[subject.id].initialSize) return { backend: 'cpu', awaitsGpu: true };
  const graphics = await findGraphics();
  return { backend: 'adapter' in graphics && !graphics.adapter.software ? graphics.backend : 'cpu' };
}
