import { DeviceFault, type Traffic } from '../backend.js';
import { firstLine } from '../drivers.js';
import { MAP_READ, USAGE } from './layout.js';
import type { Spares } from './spares.js';
import type { Waits } from './waits.js';

const STORAGE = USAGE.storage | USAGE.copySource | USAGE.copyTarget;

/** A device, and why it was lost if it was. */
export interface Link {
  readonly device: GPUDevice;
  readonly waits: Waits;
  lost?: string;
}

export interface Span {
  readonly buffer: GPUBuffer;
  readonly offset: number;
  readonly bytes: number;
}

/**
 * One workspace's dealings with the device. It owns the buffers, counts the traffic, and turns WebGPU's errors, which
 * arrive late, into a `DeviceFault` at the next readback: before any number that they may have spoiled is used.
 */
export class Channel {
  readonly device: GPUDevice;
  private readonly buffers = new Set<GPUBuffer>();
  private checks: Promise<GPUError | null>[] = [];
  private staging?: GPUBuffer;

  constructor(
    private readonly link: Link,
    readonly traffic: Traffic,
    private readonly spares?: Spares,
  ) {
    this.device = link.device;
  }

  /** Scopes are the device's, so `work` must not wait: another solve's errors would land in them. */
  guarded<T>(work: () => T): T {
    this.device.pushErrorScope('validation');
    this.device.pushErrorScope('out-of-memory');
    try {
      return work();
    } finally {
      for (let k = 0; k < 2; k++) this.checks.push(this.device.popErrorScope().catch(() => null));
    }
  }

  allocate(size: number, usage: number): GPUBuffer {
    const buffer = this.guarded(() => this.device.createBuffer({ size, usage }));
    this.buffers.add(buffer);
    return buffer;
  }

  /** A buffer for an arena: of `size` bytes, or one that another workspace has left with at least those `needed`. */
  storage(needed: number, size: number): GPUBuffer {
    const buffer = this.spares?.take(needed) ?? this.allocate(size, STORAGE);
    this.buffers.add(buffer);
    return buffer;
  }

  release(buffer: GPUBuffer | undefined): void {
    if (buffer && this.buffers.delete(buffer)) buffer.destroy();
  }

  upload(buffer: GPUBuffer, offset: number, data: ArrayBufferLike, from: number, bytes: number): void {
    if (bytes > 0) this.guarded(() => this.device.queue.writeBuffer(buffer, offset, data, from, bytes));
    this.traffic.bytesUploaded += bytes;
  }

  submit(encode: (encoder: GPUCommandEncoder) => void): void {
    this.guarded(() => {
      const encoder = this.device.createCommandEncoder();
      encode(encoder);
      this.device.queue.submit([encoder.finish()]);
    });
  }

  /** Reads the spans back, one after another in one array, which is valid during `use`. */
  async download<T>(spans: readonly Span[], use: (bytes: ArrayBuffer) => T): Promise<T> {
    const size = spans.reduce((total, { bytes }) => total + bytes, 0);
    if (!this.staging || this.staging.size < size) {
      this.release(this.staging);
      this.staging = this.allocate(size, USAGE.mapRead | USAGE.copyTarget);
    }
    const { staging } = this;
    this.submit((encoder) => {
      spans.reduce((at, { buffer, offset, bytes }) => {
        encoder.copyBufferToBuffer(buffer, offset, staging, at, bytes);
        return at + bytes;
      }, 0);
    });
    this.traffic.readbacks++;
    const mapping = this.guarded(() => staging.mapAsync(MAP_READ, 0, size).then(() => undefined, String));
    const { checks } = this;
    this.checks = [];
    const [refusal, errors] = await this.link.waits.for(Promise.all([mapping, Promise.all(checks)]));
    const cause = this.link.lost ?? errors.find((error) => error)?.message ?? refusal;
    if (cause !== undefined) throw new DeviceFault(firstLine(cause));
    const bytes = this.guarded(() => staging.getMappedRange(0, size));
    try {
      return use(bytes);
    } finally {
      staging.unmap();
    }
  }

  dispose(): void {
    for (const buffer of this.buffers) {
      if (this.spares && buffer.usage === STORAGE) this.spares.give(buffer);
      else buffer.destroy();
    }
    this.buffers.clear();
  }
}
