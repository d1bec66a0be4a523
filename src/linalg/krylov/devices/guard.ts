/** What stands between a solve and a device, so that no device can end a solve or hold it up. */
import { DeviceFault } from '../../../../kernels/backend.js';
import type { Device, Precision, Traffic, Workspace } from '../../../../kernels/backend.js';
import { firstLine } from '../../../../kernels/drivers.js';
import { WaitClock } from './wait-clock.js';

/** Ends a wait by throwing. */
export type Watch = () => void;

/** A wait is watched this often, in milliseconds. */
const WATCH_PERIOD = 50;

export function asFault(error: unknown): DeviceFault {
  return error instanceof DeviceFault ? error : new DeviceFault(firstLine(String(error)));
}

/** A device's answer. Its errors become faults, and those of `watch` stay as they are. */
export function watched<T>(answer: Promise<T>, watch?: Watch): Promise<T> {
  let timer: ReturnType<typeof setInterval> | undefined;
  return new Promise<T>((resolve, reject) => {
    answer.then(resolve, (error) => reject(asFault(error)));
    if (!watch) return;
    timer = setInterval(() => {
      try {
        watch();
      } catch (error) {
        reject(error);
      }
    }, WATCH_PERIOD);
  }).finally(() => clearInterval(timer));
}

/** A workspace that throws nothing of its own but a `DeviceFault`, and whose waits are watched and timed. */
export async function openGuarded(
  device: Device,
  precision: Precision,
  traffic: Traffic,
  watch?: Watch,
  waits = new WaitClock(),
) {
  const opening = (async () => device.open(precision, traffic))();
  try {
    return guard(await waits.during(watched(opening, watch)), waits, watch);
  } catch (error) {
    // It may still arrive.
    opening.then((space) => space.dispose()).catch(() => {});
    throw error;
  }
}

function guard(space: Workspace, waits: WaitClock, watch?: Watch): Workspace {
  let isOpen = true;
  const call = <T>(step: () => T): T => {
    if (!isOpen) throw new DeviceFault('its memory has been freed');
    try {
      return step();
    } catch (error) {
      throw asFault(error);
    }
  };
  // A device that cannot free its memory fails again at the next step, where there is a solve to hand on.
  const quietly = (step: () => void) => {
    try {
      call(step);
    } catch {
      return;
    }
  };
  const dispose = () => {
    quietly(() => space.dispose());
    isOpen = false;
  };
  const wait = <T>(answer: Promise<T>) =>
    waits.during(watched(answer, watch)).catch((error) => {
      // A late answer must not land in arrays that are in use again.
      dispose();
      throw error;
    });

  /** `own` holds the members that differ from the rule. */
  function cover<T extends { free(item: never): void }>(part: T, own: Partial<T> = {}): T {
    const members: Record<PropertyKey, unknown> = { ...own, free: (item: never) => quietly(() => part.free(item)) };
    const covered = (member: unknown) => {
      if (typeof member !== 'function') return member;
      return (...values: unknown[]) => {
        const answer = call(() => member.apply(part, values));
        return answer instanceof Promise ? wait(answer) : answer;
      };
    };
    return new Proxy(part, { get: (_, name) => (members[name] ??= covered(part[name as keyof T])) });
  }

  return cover(space, {
    assembler: space.assembler && cover(space.assembler),
    dispose,
    async read(state, vectors) {
      watch?.();
      return wait(call(() => space.read(state, vectors)));
    },
    write(target, fill) {
      // `fill` may call the user's functions, whose errors are not the device's.
      const thrown: unknown[] = [];
      call(() =>
        space.write(target, (values) => {
          try {
            fill(values);
          } catch (error) {
            thrown.push(error);
          }
        }),
      );
      if (thrown.length > 0) throw thrown[0];
    },
  });
}
