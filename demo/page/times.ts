import { duration, figure } from '../../src/figures.js';
import { BACKEND_NAMES, type Backend, type GpuBackend } from '../state/state.js';
import type { Graphics, Summary } from '../studio/protocol.js';
import { byId, element, setEnabled } from './dom.js';

const EMULATED =
  'A software adapter runs shaders on the CPU, slowly, and only if you ask. Its time says nothing of a GPU.';

type Side = 'gpu' | 'cpu';

function sideOf(backend: Backend): Side {
  return backend === 'cpu' ? 'cpu' : 'gpu';
}

function verdictOf({ status, objective, linearSolver, wasWarm, isFirst }: Summary): string {
  const how = `by ${linearSolver}${wasWarm ? ' from a warm start' : ''}`;
  return `${status}, objective ${figure(objective)}, ${how}.${isFirst ? ' A first run, which includes start-up.' : ''}`;
}

/** One side of the comparison. */
class Lane {
  private readonly title = element('h2');
  private readonly total = element('strong');
  private readonly button = element('button', { type: 'button' }, 'Run');
  private readonly bar = element('div', { className: 'split' });
  private readonly lines = element('div');
  private readonly holder: HTMLElement;

  constructor(id: string, repeat: (backend: Backend) => void) {
    const { button } = this;
    button.onclick = () => button.ariaDisabled !== 'true' && repeat(button.value as Backend);
    this.holder = byId(id);
    this.holder.append(element('header', {}, this.title, this.total, button), this.bar, this.lines);
  }

  /** Without a `backend` there is nothing to run on. */
  name(backend: Backend | undefined, isEmulated: boolean, canRun: boolean): void {
    const name = backend ? BACKEND_NAMES[backend] : 'GPU';
    this.title.textContent = isEmulated ? `${name}, emulated` : name;
    this.button.ariaLabel = `Run on ${backend === 'cpu' ? 'the CPU' : name}`;
    this.button.value = backend ?? '';
    setEnabled(this.button, canRun && backend !== undefined);
  }

  /** The bar's full width stands for the `longest` time. */
  show(solved: Summary | undefined, longest: number, isSolving: boolean, remark: string): void {
    const { seconds = 0, device } = solved ?? {};
    const host = seconds - (device?.waitSeconds ?? 0);
    this.total.textContent = solved ? duration(seconds) : isSolving ? 'solving…' : '';
    this.bar.style.setProperty('--host', `${(100 * host) / longest}%`);
    this.bar.style.setProperty('--all', `${(100 * seconds) / longest}%`);
    const part = (className: string, words: string) => element('span', { className }, words);
    const parts = [part('host', `host ${duration(host)}`)];
    if (device) parts.push(part('device', `waiting for the device ${duration(device.waitSeconds)}`));
    const lines = solved ? [parts.flatMap((each) => [each, ' ']), [verdictOf(solved)]] : [];
    this.lines.replaceChildren(...[...lines, [remark]].map((line) => element('p', {}, ...line)));
  }
}

/** Where the time of a solve went, on the GPU and on the CPU. Both sides always show the same problem and start. */
export class Times {
  private readonly lanes: Record<Side, Lane>;
  private solved: Partial<Record<Side, Summary>> = {};
  private repeating?: Side;
  private graphics?: Graphics;
  /** Whether the last job has ended with a result, and so can be repeated. */
  private canRepeat = false;
  /** What is shown belongs to the problem before the one that is being solved. */
  private isStale = false;

  constructor(repeat: (backend: Backend) => void) {
    this.lanes = { gpu: new Lane('gpu-time', repeat), cpu: new Lane('cpu-time', repeat) };
  }

  /** Without `isShown`, the comparison appears only once a GPU has run. */
  reset(isShown: boolean): void {
    byId('times').hidden = !isShown;
    this.solved = {};
    this.repeating = undefined;
    this.isStale = this.canRepeat = false;
    this.draw();
  }

  begin(repeatOn: Backend | undefined): void {
    this.isStale ||= !repeatOn;
    this.repeating = repeatOn && sideOf(repeatOn);
    if (this.repeating) this.solved[this.repeating] = undefined;
    this.canRepeat = false;
    this.draw();
  }

  /** `solved` is missing after an abort or an error. */
  end(solved: Summary | undefined, canRepeat: boolean): void {
    if (this.isStale) this.solved = {};
    if (solved) this.solved[sideOf(solved.backend)] = solved;
    if (solved?.device) byId('times').hidden = false;
    this.isStale = false;
    this.repeating = undefined;
    this.canRepeat = canRepeat;
    this.draw();
  }

  offer(graphics: Graphics): void {
    this.graphics = graphics;
    this.draw();
  }

  private draw(): void {
    const { lanes, graphics, canRepeat } = this;
    const { gpu, cpu } = this.solved;
    const offered = graphics && 'adapter' in graphics ? graphics : undefined;
    const isEmulated = gpu?.device?.software ?? offered?.adapter.software ?? false;
    const longest = Math.max(gpu?.seconds ?? 0, cpu?.seconds ?? 0, Number.MIN_VALUE);
    const invitation = canRepeat ? 'Run solves the same problem here, from the same start.' : '';
    const lack = graphics && 'obstacles' in graphics && `No GPU is available: ${graphics.obstacles.join(', and ')}.`;
    lanes.gpu.name((gpu?.backend as GpuBackend | undefined) ?? offered?.backend, isEmulated, canRepeat);
    lanes.gpu.show(
      gpu,
      longest,
      this.repeating === 'gpu',
      isEmulated ? EMULATED : lack || (!gpu && offered ? invitation : ''),
    );
    lanes.cpu.name('cpu', false, canRepeat);
    lanes.cpu.show(cpu, longest, this.repeating === 'cpu', cpu ? '' : invitation);
    byId('times').classList.toggle('stale', this.isStale);
  }
}
