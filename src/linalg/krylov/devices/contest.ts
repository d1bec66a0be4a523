import { BACKEND_NAMES, DeviceFault, type Device, type Status, type Workspace } from '../../../../kernels/backend.js';
import type { Pacer } from '../../pacer.js';
import type { Ledger } from '../ledger.js';
import { experience } from '../precision/prices.js';
import { CpuCosts } from './cpu-costs.js';
import { watched } from './guard.js';
import { findDevice } from './open.js';
import { Succession } from './succession.js';

/** The seconds allowed for opening a device and compiling its shaders, and for one that has paid in an earlier solve. */
const START_UP = { cold: 0.5, warm: 0.1 };
/** Placing a problem on a device is allowed this many times the CPU's dearest set-up. */
const PLACING = 2;
/** The first stake is at most this share of the CPU's time. Each later one is twice as large, and half that share. */
const FIRST_SHARE = 0.5;
/** A device takes more iterations, for its tighter solves and its refinement, so each must be this much quicker. */
const HANDICAP = 1.5;
/** A device that has gained may give back this share of its best gain. */
const GIVE_BACK = 0.5;

/** One stay on a device. Times are in seconds. */
interface Trial {
  readonly stake: number;
  device?: Device;
  spent: number;
  /** What the CPU would have taken for the same work, and for that of the last run. */
  earned: number;
  earnedLast: number;
  bestGain: number;
  iterations: number;
}

/**
 * Where `auto` runs the inner solves. They start on the CPU, which is timed. Once they have cost enough, a device gets a
 * stake: the time that it may lose, its start-up included. It is charged all the time that it takes, and earns what the
 * CPU would have taken for the same work. When the stake is gone the solves go back, even in the middle of a wait.
 */
export class Contest {
  readonly devices: Succession;
  private readonly cpu = new CpuCosts();
  private trial?: Trial;
  private trials = 0;
  /** The device that lost the last trial. Null when there is none left to try. */
  private candidate?: Device | null;
  /** Who has been charged since `mark`. */
  private payer?: 'cpu' | 'device';
  private mark = 0;
  private hasDeviceWorked = false;

  constructor(
    private readonly ledger: Ledger,
    private readonly pacer: Pacer,
  ) {
    this.devices = new Succession(ledger, () => this.watch());
  }

  private watch(): void {
    this.pacer.check();
    if (this.loses()) throw new DeviceFault('it was too slow');
  }

  /** Called before a solver takes new values, which is when it can move to a device. */
  async reload(): Promise<void> {
    const { cpu, trial } = this;
    cpu.endLoad();
    if (trial && this.hasDeviceWorked) this.earn(trial, cpu.leastSetUp);
    this.hasDeviceWorked = false;
    if (trial || this.candidate === null || !(cpu.pace > 0)) return void this.loses();
    const first = START_UP[experience.share < 1 ? 'warm' : 'cold'] + PLACING * cpu.dearestSetUp;
    const growth = 2 ** this.trials;
    if (first * growth <= (FIRST_SHARE / growth) * cpu.seconds) await this.start(first * growth);
  }

  private async start(stake: number): Promise<void> {
    const trial: Trial = (this.trial = { stake, spent: 0, earned: 0, earnedLast: 0, bestGain: 0, iterations: 0 });
    this.trials++;
    const watch = () => this.watch();
    try {
      trial.device = this.candidate ?? (await this.charge('device', () => watched(findDevice(), watch)));
    } catch (error) {
      if (error instanceof DeviceFault) return;
      throw error;
    }
    if (trial.device) this.devices.enter(trial.device);
    else [this.trial, this.candidate] = [undefined, null];
  }

  /** Does the work, and charges its time. */
  async charge<T>(payer: 'cpu' | 'device', work: () => Promise<T>): Promise<T> {
    const outer = this.payer;
    this.settle(payer);
    try {
      return await work();
    } finally {
      this.settle(outer);
    }
  }

  private settle(next: Contest['payer']): void {
    const now = performance.now() / 1000;
    if (this.payer === 'cpu') this.cpu.spend(now - this.mark);
    if (this.payer === 'device' && this.trial) this.trial.spent += now - this.mark;
    [this.payer, this.mark] = [next, now];
  }

  /** Returns what to call after each batch of a run, whose iterations read so many entries each. */
  follow(space: Workspace, entries: number): (status: Status) => void {
    const { trial } = this;
    let [done, since] = [0, NaN];
    if (trial) trial.earnedLast = 0;
    return ({ iterations, nestedIterations }) => {
      const [work, now] = [(iterations + nestedIterations - done) * entries, performance.now() / 1000];
      if (space.backend === 'cpu') this.cpu.iterate(work, now - since);
      else if (trial) this.earn(trial, (this.cpu.pace * work) / HANDICAP);
      [done, since] = [iterations + nestedIterations, now];
    };
  }

  private earn(trial: Trial, seconds: number): void {
    this.settle(this.payer);
    trial.earned += seconds;
    trial.earnedLast += seconds;
    trial.bestGain = Math.max(trial.bestGain, trial.earned - trial.spent);
    if (trial === this.trial) experience.share = Math.min(1, trial.spent / trial.earned || 1);
  }

  /** The last run was of no use. */
  discard(): void {
    if (this.trial) this.earn(this.trial, -this.trial.earnedLast);
  }

  /** Counts a finished run. */
  count(space: Workspace, iterations: number): void {
    const { trial, cpu } = this;
    const device = this.devices.current;
    if (space.backend === 'cpu') cpu.iterations += iterations;
    if (space.backend === 'cpu' || !trial || !device || iterations === 0) return;
    if (trial.iterations === 0) {
      const place = `${BACKEND_NAMES[device.name]} (${device.adapter.name})`;
      this.ledger.note(`After ${cpu.seconds.toFixed(1)} s on the CPU, the inner solves moved to ${place}.`);
    }
    trial.iterations += iterations;
    this.hasDeviceWorked = true;
  }

  /** Ends the trial if its stake is gone, or if every device has failed. Says whether it did for the stake. */
  private loses(): boolean {
    const { trial, cpu } = this;
    const device = this.devices.current;
    if (!trial) return false;
    this.settle(this.payer);
    const hasFailed = trial.device && !device;
    if (!hasFailed && trial.earned - trial.spent >= (1 - GIVE_BACK) * trial.bestGain - trial.stake) return false;
    [this.trial, this.candidate, experience.share] = [undefined, hasFailed ? null : device, 1];
    if (hasFailed) return false;
    this.devices.leave();
    const name = device ? BACKEND_NAMES[device.name] : 'The GPU';
    const each = (seconds: number, iterations: number) => `${((1000 * seconds) / iterations).toFixed(1)} ms`;
    this.ledger.note(
      trial.iterations === 0
        ? `${name} finished no inner solve in ${trial.spent.toFixed(1)} s, so they stayed on the CPU.`
        : `${name} was not fast enough, at ${each(trial.spent, trial.iterations)} per iteration against ` +
            `${each(cpu.seconds, cpu.iterations)}, so the inner solves went back to the CPU.`,
    );
    return true;
  }
}
