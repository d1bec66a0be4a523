const FIRST_CAPACITY = 8;
/** Long strides copy less, and room that is never written is never paged in. */
const FAST_GROWTH_BELOW = 2 ** 23;

// Two classes rather than one generic: each `push` then sees a single kind of array and stays fast.

/** A growing Int32Array. */
export class IntList {
  items: Int32Array;
  length = 0;

  constructor(capacity = FIRST_CAPACITY) {
    this.items = new Int32Array(capacity);
  }

  push(value: number): void {
    if (this.length === this.items.length) this.items = enlarged(this.items);
    this.items[this.length++] = value;
  }

  /** Adds `count` items, which the caller writes straight into the array that is returned. */
  extend(count: number): Int32Array {
    this.length += count;
    if (this.length > this.items.length) this.items = enlarged(this.items, this.length);
    return this.items;
  }

  append(values: Int32Array): void {
    this.extend(values.length).set(values, this.length - values.length);
  }

  pop(): number {
    return this.items[--this.length];
  }

  /** The items so far, not copied. */
  view(): Int32Array {
    return this.items.subarray(0, this.length);
  }
}

/** A growing Float64Array. */
export class FloatList {
  items: Float64Array;
  length = 0;

  constructor(capacity = FIRST_CAPACITY) {
    this.items = new Float64Array(capacity);
  }

  push(value: number): void {
    if (this.length === this.items.length) this.items = enlarged(this.items);
    this.items[this.length++] = value;
  }

  /** Adds `count` items, which the caller writes straight into the array that is returned. */
  extend(count: number): Float64Array {
    this.length += count;
    if (this.length > this.items.length) this.items = enlarged(this.items, this.length);
    return this.items;
  }

  append(values: Float64Array): void {
    this.extend(values.length).set(values, this.length - values.length);
  }

  pop(): number {
    return this.items[--this.length];
  }

  /** The items so far, not copied. */
  view(): Float64Array {
    return this.items.subarray(0, this.length);
  }
}

export function enlarged<T extends Uint8Array | Int32Array | Float64Array>(items: T, least = 0): T {
  const growth = items.length < FAST_GROWTH_BELOW ? 4 : 2;
  const larger = new (items.constructor as new (length: number) => T)(Math.max(growth * items.length, least));
  larger.set(items);
  return larger;
}
