import { expose, transfer, type Endpoint } from 'comlink';
import { InputError } from 'thalweg';
import type { Viewport } from '../pictures/canvas.js';
import { findGraphics } from './adapters.js';
import { timeBackend } from './bench.js';
import { NothingSolved, type Evaluate } from './program.js';
import type { Bulletin, Job, News, Outcome, RowQuery } from './protocol.js';
import { build, run, type Built } from './run.js';
import { Sheet } from './sheet.js';

function createStudio(endpoint: Endpoint, evaluate?: Evaluate) {
  let controller = new AbortController();
  let current: { key: string; built: Built } | undefined;
  let sheet: Sheet | undefined;

  return {
    /** Takes the place of any job that is running. Its news carries the `ticket`. */
    async solve(ticket: number, job: Job): Promise<Outcome> {
      controller.abort();
      const own = (controller = new AbortController());
      const tell = (news: News) => endpoint.postMessage({ ticket, news } satisfies Bulletin);
      try {
        if (current?.key !== job.key) {
          current = sheet = undefined;
          const built = await build(job.subject, own.signal, tell, evaluate);
          if (own === controller) current = { key: job.key, built };
        }
        own.signal.throwIfAborted();
        const { result, summary } = await run(current!.built, job, own.signal, tell);
        if (own === controller) sheet = new Sheet(result);
        return summary;
      } catch (error) {
        if (own.signal.aborted) return { status: 'aborted', message: 'It was stopped before the solve began.' };
        if (error instanceof NothingSolved) return { status: 'finished', message: error.message };
        if (error instanceof InputError) return { status: 'invalid-input', message: error.message };
        return { status: 'error', message: String(error) };
      }
    },
    stop: () => controller.abort(),
    paint(view: Viewport, still: boolean) {
      const frame = current?.built.reel?.paint(view, still);
      return frame && transfer(frame, [frame.picture]);
    },
    rows: (query: RowQuery) => sheet?.rows(query),
    export: async (format: 'csv' | 'json') => sheet?.[format](),
    findGraphics,
    timeBackend,
  };
}

export type Studio = ReturnType<typeof createStudio>;

/** Only the sandbox has an `evaluate`. */
export function serve(endpoint: Endpoint, evaluate?: Evaluate): void {
  expose(createStudio(endpoint, evaluate), endpoint);
}
