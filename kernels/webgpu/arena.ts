import { DeviceFault } from '../backend.js';
import { FreeList } from '../free-list.js';
import type { Channel } from './channel.js';

const SMALLEST = 1 << 14;
const GROWTH = 1.5;
/** A buffer costs the host in proportion to its size, so it leaves room for the small things that come later. */
const HEADROOM = 1.15;
/** Ranges start on multiples of this many elements, so that neighbouring threads share cache lines. */
const ALIGNMENT = 32;

const padded = (count: number) => Math.ceil(count / ALIGNMENT) * ALIGNMENT;

/** One storage buffer that holds many arrays, so that every kernel has the same few bindings. */
export class Arena {
  private readonly ranges = new FreeList();
  private current?: GPUBuffer;

  constructor(
    private readonly channel: Channel,
    readonly elementBytes: number,
  ) {}

  /** Returns the place of `count` elements. Nothing is allocated until the buffer is next asked for. */
  take(count: number): number {
    const start = this.ranges.take(padded(count));
    const [needed, limit] = [this.ranges.top * this.elementBytes, this.limit];
    if (needed > limit) {
      throw new DeviceFault(`the problem needs a buffer of ${needed} bytes, and the device binds at most ${limit}`);
    }
    return start;
  }

  give(start: number, count: number): void {
    this.ranges.give(start, padded(count));
  }

  private get limit(): number {
    const { maxStorageBufferBindingSize, maxBufferSize } = this.channel.device.limits;
    return Math.floor(Math.min(maxStorageBufferBindingSize, maxBufferSize) / 256) * 256;
  }

  /** The buffer, grown to hold every range. */
  buffer(): GPUBuffer {
    const old = this.current;
    const needed = this.ranges.top * this.elementBytes;
    if (old && old.size >= needed) return old;
    const size = Math.min(
      this.limit,
      padded(Math.max(SMALLEST, Math.ceil(HEADROOM * needed), GROWTH * (old?.size ?? 0))),
    );
    const grown = this.channel.storage(Math.max(SMALLEST, needed), size);
    if (old) this.channel.submit((encoder) => encoder.copyBufferToBuffer(old, 0, grown, 0, old.size));
    this.channel.release(old);
    return (this.current = grown);
  }
}
