import { BACKEND_NAMES, type Device, type Precision, type Workspace } from '../../../../kernels/backend.js';
import type { Pacer } from '../../pacer.js';
import type { Ledger } from '../ledger.js';
import { openGuarded, type Watch } from './guard.js';
import { nextDevice, requireDevice } from './open.js';
import { distrust } from './probe.js';

/** For a back end that was asked for by name. */
export async function placeOn(name: Device['name'], ledger: Ledger, pacer: Pacer): Promise<Succession> {
  return new Succession(ledger, pacer.isEndless ? undefined : () => pacer.check()).enter(await requireDevice(name));
}

/** The device that all solvers of an engine use. One that fails is given up for the rest of the engine's life. */
export class Succession {
  /** Counts the times that a device was entered from the CPU. A solver follows at its next load. */
  turn = 0;
  private readonly recycling = new Map<Device, (() => void) | undefined>();

  constructor(
    private readonly ledger: Ledger,
    private readonly watch?: Watch,
  ) {}

  /** Undefined while the solves run on the CPU. */
  get current(): Device | undefined {
    return this.ledger.device;
  }

  enter(device: Device): this {
    this.ledger.device = device;
    this.turn++;
    return this;
  }

  leave(): void {
    this.ledger.device = undefined;
  }

  open(device: Device, precision: Precision): Promise<Workspace> {
    if (!this.recycling.has(device)) this.recycling.set(device, device.recycle?.(this.ledger.traffic));
    return openGuarded(device, precision, this.ledger.traffic, this.watch, this.ledger.waits);
  }

  distrust(device: Device, precision: Precision, again = false): Promise<string> {
    return distrust(device, precision, () => this.open(device, precision), again);
  }

  /** Call after the last workspace has been disposed of. */
  dispose(): void {
    for (const end of this.recycling.values()) {
      try {
        end?.();
      } catch {
        // A device that cannot free its memory has no more bearing on this solve.
      }
    }
  }

  async giveUp(device: Device, cause: string): Promise<void> {
    // Work that was under way may report what follows from the first fault.
    if (device !== this.current) return;
    const next = (this.ledger.device = await nextDevice(device));
    const place = next ? BACKEND_NAMES[next.name] : 'the CPU';
    this.ledger.note(
      `${BACKEND_NAMES[device.name]} failed (${cause}); the solve went on from its current iterate on ${place}.`,
    );
  }
}
