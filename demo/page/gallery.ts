import { BALL_RADIUS, ballCentre } from '../pictures/ball.js';
import { Camera } from '../pictures/camera.js';
import type { Viewport } from '../pictures/canvas.js';
import { panelsIn, pointAt } from '../pictures/panels.js';
import { EXAMPLES } from '../state/catalog.js';
import { sampleData } from '../state/points.js';
import { initialView, METHODS, type ExampleView } from '../state/state.js';
import { CodeCard } from './code-card.js';
import { byId, copyOnPress, debounced } from './dom.js';
import { introduce, showParts, type Pane } from './pane.js';
import { readSettings } from './settings.js';
import { moveSlider, showSliders } from './sliders.js';
import { programOf, showSource, sourceOf } from './source.js';
import type { Move } from './stage.js';
import type { Workbench } from './workbench.js';

/** Milliseconds between the solves of a drag, and the pause in typing after which new data is fitted. */
const DRAG_PACE = 120;
const TYPING_PAUSE = 400;

/** The examples. */
export class Gallery implements Pane {
  private current = initialView('obstacle');
  private image?: Blob;
  /** Counts the changes of the data, the image and the code. */
  private material = 0;
  private pending?: ReturnType<typeof setTimeout>;
  /** Whether the visitor wrote the code, or has run it since it was opened. */
  private isApproved = false;
  private readonly card = new CodeCard({
    edit: () => {
      this.isApproved = true;
      this.card.show(sourceOf(this.current.id));
    },
    change: (code) => {
      this.setCode(code);
      this.workbench.outdate();
    },
    run: () => {
      this.isApproved = true;
      this.material++;
      this.solve();
    },
    reset: () => {
      this.setCode(undefined);
      this.card.show(undefined);
      this.solve();
    },
  });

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
    copyOnPress('copy-source', () => programOf(this.current, readSettings()));
  }

  view(): ExampleView {
    return this.current;
  }

  open(view: ExampleView, image?: Blob): void {
    this.isApproved &&= view.code === this.current.code;
    this.card.show(view.code);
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
    this.workbench.stage.onGrab = id === 'block' ? (...grip) => grabBall(this.current, ...grip) : undefined;
    this.workbench.stage.describe(caption, turns);
    this.solve();
    byId('source').scrollTo(0, 0);
  }

  solve(warm = false): void {
    this.leave();
    const { id, size, values, data, code } = this.current;
    const settings = readSettings();
    showSource(programOf(this.current, settings));
    if (code !== undefined && !this.isApproved) return this.workbench.hold();
    const subject = { kind: 'example', id, size, data, code, image: this.image } as const;
    void this.workbench.solve({ key: `${id} ${size} ${this.material}`, subject, values, settings, warm });
  }

  leave(): void {
    clearTimeout(this.pending);
    this.pending = undefined;
  }

  private setCode(code: string | undefined): void {
    this.current = { ...this.current, code };
    this.material++;
    this.onChange();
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

function grabBall({ size, values }: ExampleView, px: number, py: number, view: Viewport): Move | undefined {
  const camera = new Camera(view);
  const [left, top] = camera.project(ballCentre(size, values, BALL_RADIUS));
  if (Math.hypot(px - left, py - top) > BALL_RADIUS * camera.scale) return undefined;
  return (right, down) => {
    const [dx, dy] = camera.levelMove(right, down);
    moveSlider('x', values.x + dx);
    moveSlider('y', values.y + dy);
  };
}
