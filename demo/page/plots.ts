import uPlot from 'uplot';
import type { Palette } from '../pictures/canvas.js';
import type { Figures } from '../studio/protocol.js';
import { element } from './dom.js';
import { count, figure } from '../../src/figures.js';
import { onThemeChange, palette } from './theme.js';

const HEIGHT = 124;
const FONT = '11px Helvetica, Arial, sans-serif';
/** Milliseconds between redraws. */
const REDRAW = 100;
const WHOLE_STEPS = [1, 2, 5, 10, 20, 50, 100, 200, 500, 1e3, 2e3, 5e3, 1e4, 2e4, 5e4, 1e5, 1e6];

interface Quantity {
  readonly title: string;
  readonly kind: 'line' | 'logarithm' | 'bars';
  /** What stands in for a plot of nothing but zeros. */
  readonly whenZero?: string;
  of(figures: Figures): number;
}

/** While the solver minimizes the violation alone, its other figures are those of that problem, and are left out. */
const own = (name: 'objective' | 'stationarity' | 'complementarity') => (figures: Figures) =>
  figures.phase === 'optimality' ? figures[name] : NaN;

const QUANTITIES: readonly Quantity[] = [
  { title: 'Objective', kind: 'line', of: own('objective') },
  { title: 'Violation', kind: 'logarithm', whenZero: 'Every iterate is feasible', of: ({ violation }) => violation },
  {
    title: 'Stationarity',
    kind: 'logarithm',
    whenZero: 'The multipliers balance the gradient',
    of: own('stationarity'),
  },
  {
    title: 'Complementarity',
    kind: 'logarithm',
    whenZero: 'Exactly zero',
    of: own('complementarity'),
  },
  {
    title: 'CG iterations',
    kind: 'bars',
    whenZero: 'None were needed',
    of: ({ krylovIterations }) => krylovIterations,
  },
];

/** The plots against the iteration. */
export class Plots {
  private history: Figures[] = [];
  private readonly plots: Plot[];
  private timer?: ReturnType<typeof setTimeout>;

  constructor(parent: HTMLElement) {
    this.plots = QUANTITIES.map((quantity) => new Plot(parent, quantity));
  }

  clear(): void {
    this.history = [];
    this.redrawSoon();
  }

  add(figures: Figures): void {
    // A script solves more than once.
    if (figures.iteration === 0) this.history = [];
    this.history.push(figures);
    this.redrawSoon();
  }

  private redrawSoon(): void {
    this.timer ??= setTimeout(() => {
      this.timer = undefined;
      for (const plot of this.plots) plot.show(this.history);
    }, REDRAW);
  }
}

class Plot {
  private readonly reading = element('span', { className: 'reading' });
  private readonly holder = element('div', { className: 'chart' });
  private readonly chart: uPlot;
  private colours: Palette = palette();
  private values: number[] = [];

  constructor(
    parent: HTMLElement,
    private readonly quantity: Quantity,
  ) {
    parent.append(
      element(
        'figure',
        { className: 'card' },
        element('figcaption', {}, element('span', {}, quantity.title), this.reading),
        this.holder,
      ),
    );
    this.chart = new uPlot(this.options(), [[], []], this.holder);
    new ResizeObserver(
      ([{ contentRect }]) => contentRect.width > 0 && this.chart.setSize({ width: contentRect.width, height: HEIGHT }),
    ).observe(this.holder);
    onThemeChange(() => {
      this.colours = palette();
      // Without the argument, uPlot would pad the padded range of iterations once more.
      this.chart.redraw(false);
    });
  }

  show(history: readonly Figures[]): void {
    const { kind, of, whenZero } = this.quantity;
    this.values = history.map(of);
    // A logarithmic axis has no place for 0, which leaves a gap.
    const drawn = kind === 'logarithm' ? this.values.map(Math.log10) : this.values;
    const isZero = whenZero !== undefined && this.values.every((value) => value === 0);
    if (history.length === 0 || isZero) this.holder.dataset.empty = history.length > 0 ? whenZero : '';
    else delete this.holder.dataset.empty;
    this.chart.setData([
      history.map(({ iteration }) => iteration),
      drawn.map((value) => (Number.isFinite(value) ? value : null)),
    ]);
    this.read(undefined);
  }

  /** The value under the cursor, or else the last one; for bars, their total. */
  private read(index: number | undefined): void {
    const { values, quantity } = this;
    const value = values[index ?? values.length - 1];
    const text = quantity.kind === 'bars' ? count(value ?? 0) : figure(value, quantity.kind === 'line' ? 6 : 2);
    if (values.length === 0) this.reading.textContent = '';
    else if (index !== undefined) this.reading.textContent = `${text} at ${this.chart.data[0][index]}`;
    else this.reading.textContent = quantity.kind === 'bars' ? count(values.reduce((a, b) => a + b)) : text;
  }

  private options(): uPlot.Options {
    const { kind } = this.quantity;
    const axis = { font: FONT, stroke: () => this.colours.muted, ticks: { show: false }, gap: 3 };
    const accent = () => this.colours.accent;
    const labels = (splits: number[]) =>
      splits.map((split) => (kind === 'logarithm' ? `1e${split}` : tickLabel(split)));
    const range: Record<Quantity['kind'], uPlot.Scale.Range | undefined> = {
      line: undefined,
      logarithm: (_, low, high) => [Math.floor(low ?? -8) - 0.4, Math.ceil(high ?? 0) + 0.4],
      bars: (_, _low, high) => [0, 1.05 * Math.max(high, 1)],
    };
    return {
      width: 200,
      height: HEIGHT,
      padding: [8, 12, 0, 0],
      legend: { show: false },
      cursor: { y: false, drag: { x: false }, sync: { key: 'iteration' } },
      scales: {
        x: { time: false, range: (_, low, high) => [(low ?? 0) - 0.5, Math.max(high, 4) + 0.5] },
        y: range[kind] ? { range: range[kind] } : {},
      },
      axes: [
        { ...axis, size: 22, space: 40, incrs: WHOLE_STEPS, grid: { show: false } },
        {
          ...axis,
          size: (_, texts) => 14 + 6.2 * Math.max(3, ...(texts ?? []).map((text) => text.length)),
          space: 22,
          ...(kind !== 'line' && { incrs: WHOLE_STEPS }),
          values: (_, splits) => labels(splits),
          grid: { width: 1, stroke: () => this.colours.line },
        },
      ],
      series: [
        {},
        kind === 'bars'
          ? { width: 0, fill: accent, paths: uPlot.paths.bars!({ size: [0.7, 14] }), points: { show: false } }
          : { width: 1.75, stroke: accent, points: { size: 4, space: 8, fill: accent } },
      ],
      hooks: { setCursor: [({ cursor }) => this.read(cursor.idx ?? undefined)] },
    };
  }
}

function tickLabel(value: number): string {
  const rounded = Number(value.toPrecision(9));
  return rounded !== 0 && (Math.abs(rounded) >= 1e5 || Math.abs(rounded) < 1e-3)
    ? rounded.toExponential().replace('+', '')
    : String(rounded);
}
