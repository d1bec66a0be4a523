/** Those of about two workspaces. */
const MOST = 6;
/** A buffer serves a need of down to this share of its size. */
const LEAST_USE = 0.5;

/**
 * The large buffers that a solve's workspaces have left, for its next ones. A driver clears each new buffer, and may do so
 * on the host's thread.
 */
export class Spares {
  private readonly buffers: GPUBuffer[] = [];
  private isOpen = true;

  give(buffer: GPUBuffer): void {
    if (!this.isOpen) return buffer.destroy();
    if (this.buffers.push(buffer) > MOST) this.buffers.shift()!.destroy();
  }

  /** The smallest that holds so many bytes. */
  take(bytes: number): GPUBuffer | undefined {
    const fitting = this.buffers.filter(({ size }) => size >= bytes && LEAST_USE * size <= bytes);
    const [best] = fitting.sort((a, b) => a.size - b.size);
    return best && this.buffers.splice(this.buffers.indexOf(best), 1)[0];
  }

  close(): void {
    this.isOpen = false;
    for (const buffer of this.buffers.splice(0)) buffer.destroy();
  }
}
