import { BACKENDS, describeDevice, describeSolve, reportText, type Entry } from '../../src/doctor/report.js';
import { count } from '../../src/figures.js';
import { BACKEND_NAMES } from '../state/state.js';
import { byId, copyOnPress, element, onPress, onStop, setEnabled } from './dom.js';
import { showParts, type Pane } from './pane.js';
import { StudioLink } from './studio-link.js';

const SIDES = [10, 20, 30, 50, 75, 100];
const FIRST_SIDE = 20;
/** Seconds for each back end. */
const TIME_LIMIT = 30;

/** Times one problem on each back end. */
export class Benchmark implements Pane {
  private readonly studio = new StudioLink();
  private readonly size = byId<HTMLSelectElement>('bench-size');
  private entries: Entry[] = BACKENDS.map(() => 'not run yet');

  constructor() {
    this.size.append(...SIDES.map((side) => new Option(count(side ** 3), String(side), false, side === FIRST_SIDE)));
    onPress('bench-run', () => this.solve());
    onStop('bench-stop', () => this.leave());
    copyOnPress('bench-copy', () => byId('bench-text').textContent);
    this.draw(false);
  }

  view() {
    return { view: 'benchmark' } as const;
  }

  open(): void {
    showParts('benchmark');
  }

  async solve(): Promise<void> {
    const side = Number(this.size.value);
    this.entries = BACKENDS.map(() => 'waiting');
    byId('bench-text').hidden = true;
    for (const [k, backend] of BACKENDS.entries()) {
      this.entries[k] = 'running…';
      this.draw(true);
      const timing = await this.studio
        .call((studio) => studio.timeBackend(backend, side, TIME_LIMIT))
        .catch((error: Error) => ({ unavailable: error.message }));
      if (!timing) {
        this.entries.fill('stopped', k);
        break;
      }
      this.entries[k] = timing;
    }
    this.studio.end();
    const machine = `${navigator.hardwareConcurrency} logical cores; ${navigator.userAgent}`;
    byId('bench-text').textContent = reportText(side, this.entries, machine);
    byId('bench-text').hidden = false;
    this.draw(false);
  }

  leave(): void {
    this.studio.end();
  }

  private draw(isRunning: boolean): void {
    setEnabled(byId('bench-run'), !isRunning);
    setEnabled(byId('bench-stop'), isRunning);
    setEnabled(byId('bench-copy'), !byId('bench-text').hidden);
    const seconds = this.entries.map((entry) => (typeof entry === 'object' && 'seconds' in entry ? entry.seconds : 0));
    const rows = BACKENDS.map((backend, k) => {
      const [headline, ...notes] = [...describeSolve(backend, this.entries[k]), ...describeDevice(this.entries[k])];
      const bar = element('div', { className: 'bar' });
      bar.style.setProperty('--share', `${(100 * seconds[k]) / Math.max(...seconds, 1e-9)}%`);
      const figure = element(seconds[k] > 0 ? 'strong' : 'span', { className: 'reading' }, headline);
      return element(
        'div',
        { className: 'card' },
        element('h2', {}, BACKEND_NAMES[backend]),
        figure,
        bar,
        element('p', {}, notes.join(' · ')),
      );
    });
    byId('bench-rows').replaceChildren(...rows);
  }
}
