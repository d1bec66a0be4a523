import { count } from '../../src/figures.js';
import { InputError } from '../../src/errors.js';
import { EXAMPLES } from '../state/catalog.js';
import type { Backend } from '../state/state.js';
import type { Job, News, Outcome } from '../studio/protocol.js';
import { byId, onStop, setEnabled } from './dom.js';
import { Plots } from './plots.js';
import { addToLog, addToOutput, clearLog, showOutcome, showProgress, showUnsolved, showWork } from './status.js';
import { Stage } from './stage.js';
import { StudioLink } from './studio-link.js';
import { Table } from './table.js';
import { Times } from './times.js';

/** Milliseconds after Stop at which the page no longer waits for the studio. */
const STOP_DEADLINE = 300;
/** After a problem with more variables, the workers are ended to give its memory back at once. */
const LARGE = 150_000;

/** Runs one job at a time, and shows it in the status line, the picture, the times, the plots and the table. */
export class Workbench {
  private readonly studio = new StudioLink((ticket, news) => ticket === this.ticket && this.hear(news));
  readonly stage = new Stage(this.studio);
  private readonly plots = new Plots(byId('plots'));
  private readonly table = new Table(this.studio);
  private readonly times = new Times((backend) => this.repeat(backend));
  private ticket = 0;
  private job?: Job;
  private key?: string;
  private isRunning = false;
  private isStopping = false;
  /** While the studio builds a model or runs a script it hears nothing, and can only be ended. */
  private isBuilding = false;
  private isLarge = false;
  private isOutdated = false;
  private isHeld = false;

  constructor() {
    onStop('stop', () => this.stop());
  }

  async solve(job: Job): Promise<void> {
    const ticket = ++this.ticket;
    if (job.key !== this.key) {
      const hasCode = codeOf(job) !== undefined;
      if (this.isBuilding || this.isLarge || this.isRunning || hasCode || this.studio.isSandboxed) this.endStudio();
      this.studio.isSandboxed = hasCode;
      this.stage.clear();
      this.table.show(undefined);
    }
    if (job.key !== this.key || job.settings.starts !== this.job?.settings.starts)
      this.times.reset(invitesComparison(job));
    this.times.begin(job.repeatOn);
    this.key = job.key;
    this.job = job;
    this.isHeld = false;
    this.setOutdated(false);
    this.setRunning(true);
    this.plots.clear();
    clearLog();
    showWork('starting');
    const outcome = await this.outcomeOf(ticket, job);
    if (ticket !== this.ticket) return;
    this.isBuilding = false;
    this.finish(outcome ?? { status: this.isStopping ? 'aborted' : 'error', message: 'It ended without a result.' });
    if (isComparable(job) && !this.isOutdated) await this.compare(ticket, outcome);
  }

  /** Shows no results, while code waits for the visitor to run it. */
  hold(): void {
    this.leave();
    this.isHeld = true;
    this.setOutdated(false);
    this.stage.clear();
    this.table.show(undefined);
    this.times.reset(false);
    this.plots.clear();
    clearLog();
    showUnsolved('not run', 'This is code. Read it, and press Run. It runs in a sandbox with no network.');
  }

  /** Marks all that is shown, and all that the running job will show, as belonging to an earlier text. */
  outdate(): void {
    if (this.isHeld) return;
    this.setOutdated(true);
    this.times.end(undefined, false);
    if (!this.isRunning) showUnsolved('edited', 'The results shown are from before your edit.');
  }

  /** Ends all work, as when the view changes to one that has none. */
  leave(): void {
    this.ticket++;
    this.endStudio();
    this.studio.isSandboxed = false;
    this.setRunning(false);
  }

  /** The look at the graphics comes after the answer, since it can take longer than a small solve. */
  private async compare(ticket: number, outcome: Outcome | undefined): Promise<void> {
    const summary = outcome && 'variables' in outcome ? outcome : undefined;
    const solved = summary?.status === 'aborted' ? undefined : summary;
    this.times.end(solved, summary !== undefined);
    if (!summary || byId('times').hidden) return;
    const graphics = await this.studio.call((studio) => studio.findGraphics());
    if (!graphics || ticket !== this.ticket) return;
    this.times.offer(graphics);
    if (solved?.awaitsGpu && 'adapter' in graphics && !graphics.adapter.software) this.repeat(graphics.backend);
  }

  private repeat(repeatOn: Backend): void {
    if (!this.isOutdated) void this.solve({ ...this.job!, repeatOn });
  }

  private async outcomeOf(ticket: number, given: Job): Promise<Outcome | undefined> {
    const code = codeOf(given);
    let job = given;
    try {
      if (code !== undefined) {
        const { transpile } = await import('../sandbox/transpile.js');
        if (ticket !== this.ticket || this.isStopping) return undefined;
        job = { ...given, subject: { ...given.subject, code: transpile(code) } as Job['subject'] };
      }
      return await this.studio.call((studio) => studio.solve(ticket, job));
    } catch (error) {
      return { status: error instanceof InputError ? 'invalid-input' : 'error', message: (error as Error).message };
    }
  }

  private stop(): void {
    if (!this.isRunning || this.isStopping) return;
    const { ticket } = this;
    this.isStopping = true;
    if (this.isBuilding) return this.endStudio();
    void this.studio.call((studio) => studio.stop());
    setTimeout(() => {
      if (ticket !== this.ticket || !this.isRunning) return;
      if (this.isBuilding || this.studio.isSandboxed) this.endStudio();
      else showOutcome({ status: 'aborted', message: '' });
    }, STOP_DEADLINE);
  }

  private endStudio(): void {
    this.studio.end();
    this.key = undefined;
    this.isBuilding = this.isLarge = false;
  }

  private hear(news: News): void {
    if (news.kind === 'building' || news.kind === 'running') this.isBuilding = true;
    else if (news.kind === 'solving') this.isBuilding = false;
    if (this.isStopping) return;
    if (news.kind === 'building') showWork('building the model');
    else if (news.kind === 'running') showWork('running');
    else if (news.kind === 'printed') addToOutput(news.line);
    else if (news.kind === 'start') showWork('solving', `${count(news.finished)} of ${count(news.requested)} starts`);
    else if (news.kind === 'reading') showWork('reading', `${Math.round(100 * news.fraction)}% read`);
    else if (news.kind === 'solving') showWork('solving', 'Compiling derivatives and choosing a solver');
    if (!this.isBuilding) this.stage.invalidate();
    if (news.kind !== 'iteration') return;
    showProgress(news.figures);
    this.plots.add(news.figures);
    addToLog(news.figures.events, news.figures.iteration);
  }

  private finish(outcome: Outcome): void {
    this.setRunning(false);
    if (this.isOutdated) this.outdate();
    else showOutcome(outcome);
    this.table.show('variables' in outcome ? outcome : undefined);
    if (!('variables' in outcome)) return;
    this.isLarge = outcome.variables > LARGE;
    addToLog([...outcome.events, ...outcome.warnings, outcome.message], outcome.iterations);
    this.stage.invalidate();
  }

  private setOutdated(isOutdated: boolean): void {
    this.isOutdated = isOutdated;
    byId('workbench').classList.toggle('outdated', isOutdated);
  }

  private setRunning(isRunning: boolean): void {
    this.isRunning = isRunning;
    this.isStopping = false;
    setEnabled(byId('stop'), isRunning);
    byId('workbench').classList.toggle('running', isRunning);
  }
}

/** Whether the job is one solve. A program may make any number, on back ends of its own choice. */
function isComparable({ subject, settings }: Job): boolean {
  return subject.kind !== 'program' && !settings.starts;
}

/** With several optima, the two sides could reach different ones. */
function invitesComparison(job: Job): boolean {
  return isComparable(job) && job.subject.kind === 'example' && Boolean(EXAMPLES[job.subject.id].isConvex);
}

function codeOf({ subject }: Job): string | undefined {
  return 'code' in subject ? subject.code : undefined;
}
