import type { Viewport } from '../pictures/canvas.js';
import { byId, showNotice } from './dom.js';
import type { StudioLink } from './studio-link.js';
import { onThemeChange, palette } from './theme.js';

/** Milliseconds between pictures at the least. A slow picture also waits as long again as it took. */
const FRAME = 33;
const FIRST_TURN = 0.62;
const TURN_PER_PIXEL = 0.008;
const TURN_PER_KEY = 0.15;
const MOST_PIXEL_RATIO = 2;

/** Moves what was taken hold of, to so many pixels from where the drag began. */
export type Move = (right: number, down: number) => void;

/** The picture. The studio paints it; the page asks for the next one only when it has shown the last. */
export class Stage {
  /** Told of a click, in CSS pixels, with the picture's size. */
  onClick?: (x: number, y: number, width: number, height: number) => void;
  /** Told where a drag begins. If it takes hold of nothing, the drag turns the picture. */
  onGrab?: (x: number, y: number, view: Viewport) => Move | undefined;
  private readonly canvas = byId<HTMLCanvasElement>('picture');
  private readonly still = matchMedia('(prefers-reduced-motion: reduce)');
  private colours = palette();
  private turn = FIRST_TURN;
  private isStale = false;
  private isPainting = false;
  private isTurning = false;
  private subject = 0;

  constructor(private readonly studio: StudioLink) {
    const { canvas } = this;
    new ResizeObserver(() => this.invalidate()).observe(canvas);
    onThemeChange(() => {
      this.colours = palette();
      this.invalidate();
    });
    canvas.addEventListener('click', ({ offsetX, offsetY }) =>
      this.onClick?.(offsetX, offsetY, canvas.clientWidth, canvas.clientHeight),
    );
    canvas.addEventListener('pointerdown', (event) => this.drag(event));
    // A finger on something that can be moved must not scroll the page.
    canvas.addEventListener('touchmove', (event) => canvas.onpointermove && !this.isTurning && event.preventDefault());
    canvas.addEventListener('keydown', ({ key }) => {
      if (key === 'ArrowLeft' || key === 'ArrowRight') this.turnBy(key === 'ArrowLeft' ? TURN_PER_KEY : -TURN_PER_KEY);
    });
  }

  describe(caption: string, turns: boolean): void {
    byId('caption').textContent = turns
      ? `${caption} Drag ${this.onGrab ? 'elsewhere to turn the picture' : 'to turn it'}.`
      : caption;
    this.canvas.ariaLabel = turns ? `${caption} The arrow keys turn it.` : caption;
    this.canvas.className = turns ? 'turns' : this.onClick ? 'picks' : '';
    if (turns) this.canvas.tabIndex = 0;
    else this.canvas.removeAttribute('tabindex');
  }

  clear(): void {
    this.subject++;
    this.canvas.getContext('2d')!.reset();
  }

  invalidate(): void {
    this.isStale = true;
    if (!this.isPainting) void this.paint();
  }

  private async paint(): Promise<void> {
    const { canvas } = this;
    this.isPainting = true;
    try {
      while (this.isStale && canvas.clientWidth > 0) {
        this.isStale = false;
        const [began, subject] = [performance.now(), this.subject];
        const frame = await this.studio.call((studio) => studio.paint(this.viewport(), this.still.matches));
        if (frame && subject === this.subject) {
          Object.assign(canvas, { width: frame.picture.width, height: frame.picture.height });
          canvas.getContext('2d')!.drawImage(frame.picture, 0, 0);
          this.isStale ||= frame.more;
        }
        frame?.picture.close();
        const took = frame ? performance.now() - began : 0;
        await new Promise((resolve) =>
          setTimeout(resolve, this.isTurning ? 0 : Math.max(FRAME - took, Math.min(took, 500))),
        );
        await new Promise(requestAnimationFrame);
      }
    } catch (error) {
      showNotice(`The picture could not be drawn: ${(error as Error).message}`);
    } finally {
      this.isPainting = false;
    }
  }

  private viewport(): Viewport {
    const { clientWidth: width, clientHeight: height } = this.canvas;
    return {
      width,
      height,
      pixelRatio: Math.min(devicePixelRatio, MOST_PIXEL_RATIO),
      palette: this.colours,
      turn: this.turn,
    };
  }

  private drag({ pointerId, clientX, clientY, offsetX, offsetY }: PointerEvent): void {
    const { canvas } = this;
    if (!canvas.classList.contains('turns')) return;
    let last = clientX;
    canvas.setPointerCapture(pointerId);
    const held = this.onGrab?.(offsetX, offsetY, this.viewport());
    this.isTurning = !held;
    canvas.onpointermove = (move) => {
      if (held) return held(move.clientX - clientX, move.clientY - clientY);
      this.turnBy((last - move.clientX) * TURN_PER_PIXEL);
      last = move.clientX;
    };
    canvas.onlostpointercapture = () => {
      canvas.onpointermove = null;
      this.isTurning = false;
    };
  }

  private turnBy(angle: number): void {
    this.turn += angle;
    this.invalidate();
  }
}
