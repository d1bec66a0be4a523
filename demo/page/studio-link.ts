import { wrap, type Endpoint, type Remote } from 'comlink';
import { openSandbox } from '../sandbox/frame.js';
import type { Bulletin, News } from '../studio/protocol.js';
import type { Studio } from '../studio/service.js';
import { showNotice } from './dom.js';

/** The page's end of a studio worker, which is started when it is first called and can be ended at any time. */
export class StudioLink {
  /** Where the next studio starts. */
  isSandboxed = false;
  private running?: { close(): void; remote: Remote<Studio> };
  private readonly calls = new Set<(ended: undefined) => void>();

  constructor(private readonly onNews: (ticket: number, news: News) => void = () => {}) {}

  /** Resolves with undefined if the worker is ended first. */
  call<Answer extends Promise<unknown>>(
    action: (studio: Remote<Studio>) => Answer,
  ): Promise<Awaited<Answer> | undefined> {
    const { remote } = (this.running ??= this.start());
    return new Promise((resolve, reject) => {
      this.calls.add(resolve);
      void Promise.resolve(action(remote))
        .then(resolve, reject)
        .finally(() => this.calls.delete(resolve));
    });
  }

  /** Frees all that the worker and its solver threads hold. */
  end(): void {
    this.running?.close();
    this.running = undefined;
    for (const resolve of this.calls) resolve(undefined);
    this.calls.clear();
  }

  private start() {
    const { port, close }: { port: Endpoint; close(): void } = (this.isSandboxed ? openSandbox : openWorker)(
      (message) => {
        showNotice(`The page's worker failed: ${message || 'its script did not load'}.`);
        this.end();
      },
    );
    port.addEventListener('message', (event) => {
      const { ticket, news } = (event as MessageEvent<Partial<Bulletin>>).data;
      if (ticket !== undefined && news) this.onNews(ticket, news);
    });
    return { close, remote: wrap<Studio>(port) };
  }
}

function openWorker(onFailure: (message: string) => void): { port: Endpoint; close(): void } {
  const worker = new Worker(new URL('../studio/studio.ts', import.meta.url), { type: 'module' });
  worker.addEventListener('error', ({ message }) => onFailure(message));
  return { port: worker, close: () => worker.terminate() };
}
