import type { Device } from '../../../../kernels/backend.js';
import { DEVICE_NAMES, nextDevice } from './devices.js';
import type { Ledger } from '../ledger.js';

/** The device that all solvers of an engine use. One that fails is given up for the rest of the engine's life. */
export class Succession {
  /** Undefined once only the CPU is left. */
  current?: Device;

  constructor(
    first: Device,
    private readonly ledger: Ledger,
  ) {
    this.current = ledger.device = first;
  }

  async giveUp(device: Device, cause: string): Promise<void> {
    // Work that was under way may report what follows from the first fault.
    if (device !== this.current) return;
    const next = (this.current = this.ledger.device = await nextDevice(device));
    const place = next ? DEVICE_NAMES[next.name] : 'the CPU';
    this.ledger.note(
      `${DEVICE_NAMES[device.name]} failed (${cause}); the solve went on from its current iterate on ${place}.`,
    );
  }
}
