import type { Kind, Row, Summary } from '../studio/protocol.js';
import { byId, debounced, element, onPress, setEnabled } from './dom.js';
import { count, figure } from '../../src/figures.js';
import type { StudioLink } from './studio-link.js';

/** As in the style sheet. */
const ROW_HEIGHT = 28;
/** Browsers cap an element's height. Past this, a pixel of scrolling stands for more than a pixel of rows. */
const MOST_HEIGHT = 8e6;
const KINDS: readonly Kind[] = ['variable', 'constraint'];
const TYPING_PAUSE = 200;
const DOWNLOAD_MS = 60_000;

/** Values and multipliers by name. Only the rows in sight exist; the studio holds the rest. */
export class Table {
  private readonly scroller = byId('scroller');
  private readonly filter = byId<HTMLInputElement>('filter');
  private kind: Kind = 'variable';
  private summary?: Summary;
  private total = 0;
  private isStale = false;
  private isFetching = false;

  constructor(private readonly studio: StudioLink) {
    const fromTop = () => {
      this.scroller.scrollTop = 0;
      void this.refresh();
    };
    this.scroller.addEventListener('scroll', () => void this.refresh());
    this.scroller.addEventListener('keydown', (event) => {
      const rows = { ArrowDown: 1, ArrowUp: -1, PageDown: this.rowsInSight(), PageUp: -this.rowsInSight() }[event.key];
      if (rows) this.moveBy(rows, event);
    });
    this.scroller.addEventListener(
      'wheel',
      (event) =>
        this.total * ROW_HEIGHT > MOST_HEIGHT && !event.ctrlKey && this.moveBy(event.deltaY / ROW_HEIGHT, event),
      { passive: false },
    );
    new ResizeObserver(() => void this.refresh()).observe(this.scroller);
    this.filter.addEventListener('input', debounced(TYPING_PAUSE, fromTop));
    for (const kind of KINDS) {
      onPress(`show-${kind}`, () => {
        this.kind = kind;
        fromTop();
      });
    }
    for (const format of ['csv', 'json'] as const) onPress(`export-${format}`, () => this.download(format));
  }

  show(summary: Summary | undefined): void {
    this.summary = summary;
    for (const format of ['csv', 'json']) setEnabled(byId(`export-${format}`), summary !== undefined);
    if (!summary) this.draw(0, 0, []);
    void this.refresh();
  }

  private rowsInSight(): number {
    return Math.max(1, Math.floor(this.scroller.clientHeight / ROW_HEIGHT) - 1);
  }

  private rowsPerPixel(): number {
    const { scrollHeight, clientHeight } = this.scroller;
    return Math.max(0, this.total - this.rowsInSight()) / Math.max(1, scrollHeight - clientHeight);
  }

  /** The browser's own steps are in pixels, and would leap over rows of a long table. At an end, the page scrolls. */
  private moveBy(rows: number, event: Event): void {
    const { scrollTop } = this.scroller;
    const scale = this.rowsPerPixel();
    if (scale === 0) return;
    const from = Number.isInteger(rows) ? Math.round(scrollTop * scale) : scrollTop * scale;
    this.scroller.scrollTop = (from + rows) / scale;
    if (this.scroller.scrollTop !== scrollTop) event.preventDefault();
  }

  private async refresh(): Promise<void> {
    for (const kind of KINDS) byId(`show-${kind}`).setAttribute('aria-pressed', String(kind === this.kind));
    this.isStale = true;
    if (this.isFetching) return;
    this.isFetching = true;
    while (this.isStale && this.summary) {
      this.isStale = false;
      const first = Math.round(this.scroller.scrollTop * this.rowsPerPixel());
      const query = { kind: this.kind, filter: this.filter.value.trim(), first, count: this.rowsInSight() };
      const page = await this.studio.call((studio) => studio.rows(query));
      if (!page || !this.summary) continue;
      this.isStale ||= page.total !== this.total;
      this.draw(page.total, first, page.rows);
    }
    this.isFetching = false;
  }

  private draw(total: number, first: number, rows: readonly Row[]): void {
    this.total = total;
    byId('extent').style.height = `${Math.min((total + 1) * ROW_HEIGHT, MOST_HEIGHT)}px`;
    byId('table').setAttribute('aria-rowcount', String(total + 1));
    const lines = rows.map(([name, value, multiplier], k) =>
      element(
        'tr',
        { ariaRowIndex: String(first + k + 2) },
        element('td', { title: name }, name),
        element('td', { title: String(value) }, figure(value)),
        element('td', { title: String(multiplier) }, figure(multiplier)),
      ),
    );
    byId('rows').replaceChildren(...lines);
    const none = this.filter.value.trim() === '' ? `There are no ${this.kind}s.` : `No ${this.kind} has such a name.`;
    const range = total === 0 ? none : `${count(first + 1)} to ${count(first + rows.length)} of ${count(total)}`;
    byId('row-count').textContent = this.summary ? range : 'The solution will be listed here.';
  }

  private async download(format: 'csv' | 'json'): Promise<void> {
    const button = byId(`export-${format}`);
    setEnabled(button, false);
    const file = await this.studio.call((studio) => studio.export(format));
    setEnabled(button, this.summary !== undefined);
    if (!file) return;
    // The type is set here, or the sandbox could hand over a web page that would get this page's origin.
    const href = URL.createObjectURL(new Blob([file], { type: format === 'csv' ? 'text/csv' : 'application/json' }));
    element('a', { href, download: `solution.${format}` }).click();
    setTimeout(() => URL.revokeObjectURL(href), DOWNLOAD_MS);
  }
}
