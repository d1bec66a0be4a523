import { panelsIn, pointAt } from '../pictures/panels.js';
import { EXAMPLES } from '../state/catalog.js';
import { sampleData } from '../state/points.js';
import { initialView, METHODS, type ExampleView } from '../state/state.js';
import { byId, copyOnPress, debounced } from './dom.js';
import { introduce, showParts, type Pane } from './pane.js';
import { readSettings } from './settings.js';
import { moveSlider, showSliders } from './sliders.js';
import { showSource } from './source.js';
import type { Workbench } from './workbench.js';

/** Milliseconds between the solves of a drag, and the pause in typing after which new data is fitted. */
const DRAG_PACE = 120;
const TYPING_PAUSE = 400;

/** The examples. */
export class Gallery implements Pane {
  private current = initialView('obstacle');
  private image?: Blob;
  /** Counts the changes of the data and the image. */
  private material = 0;
  private pending?: ReturnType<typeof setTimeout>;

  constructor(
    private readonly workbench: Workbench,
    private readonly onChange: () => void,
  ) {
    const data = byId<HTMLTextAreaElement>('data');
    const fitData = () => {
      if (!data.checkVisibility()) return;
      this.material++;
      this.change({ data: data.value }, false);
    };
    data.addEventListener('input', debounced(TYPING_PAUSE, fitData));
    copyOnPress('copy-source', () => byId('source').textContent);
  }

  view(): ExampleView {
    return this.current;
  }

  open(view: ExampleView, image?: Blob): void {
    const { id } = (this.current = view);
    const { title, blurb, caption, turns = false, isConvex = false } = EXAMPLES[id];
    this.image = image;
    this.material++;
    const tools = id === 'denoise' ? (['image-tools'] as const) : id === 'fit' ? (['data-tools'] as const) : [];
    showParts('workbench', 'figure', 'source-card', 'sliders', ...tools);
    introduce(title, blurb);
    if (id === 'fit') byId<HTMLTextAreaElement>('data').value = view.data ?? sampleData();
    showSliders(view, {
      resize: (size) => this.change({ size }, false),
      adjust: (name, value) => this.change({ values: { ...this.current.values, [name]: value } }, isConvex),
    });
    this.workbench.stage.onClick = id === 'contours' ? startFrom : undefined;
    this.workbench.stage.describe(caption, turns);
    this.solve();
    byId('source').scrollTo(0, 0);
  }

  solve(warm = false): void {
    this.leave();
    const { id, size, values, data } = this.current;
    const settings = readSettings();
    showSource(this.current, settings);
    const subject = { kind: 'example', id, size, data, image: this.image } as const;
    void this.workbench.solve({ key: `${id} ${size} ${this.material}`, subject, values, settings, warm });
  }

  leave(): void {
    clearTimeout(this.pending);
    this.pending = undefined;
  }

  private change(changes: Partial<ExampleView>, warm: boolean): void {
    this.current = { ...this.current, ...changes };
    this.pending ??= setTimeout(() => this.solve(warm), DRAG_PACE);
    this.onChange();
  }
}

function startFrom(px: number, py: number, width: number, height: number): void {
  const point = pointAt(panelsIn(width, height, METHODS.length), px, py);
  if (!point) return;
  moveSlider('x', point.x);
  moveSlider('y', point.y);
}
