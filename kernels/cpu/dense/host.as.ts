/** The global types of host.ts, for WebAssembly. An array is the address of its first element, with its length before it. */
import './dense.as';

@global
@unmanaged
@final
export class Ints {
  @inline get length(): i32 {
    return load<i32>(changetype<usize>(this) - 4);
  }

  @inline @operator('[]') read(index: i32): i32 {
    return load<i32>(changetype<usize>(this) + ((<usize>index) << 2));
  }

  @inline @operator('[]=') write(index: i32, value: i32): void {
    store<i32>(changetype<usize>(this) + ((<usize>index) << 2), value);
  }

  /** Only with 0 or -1, whose bytes are all alike. */
  fill(value: i32): Ints {
    memory.fill(changetype<usize>(this), <u8>value, (<usize>this.length) << 2);
    return this;
  }

  set(source: Ints, offset: i32 = 0): void {
    memory.copy(
      changetype<usize>(this) + ((<usize>offset) << 2),
      changetype<usize>(source),
      (<usize>source.length) << 2,
    );
  }
}

@global
@unmanaged
@final
export class Numbers {
  @inline get length(): i32 {
    return load<i32>(changetype<usize>(this) - 4);
  }

  @inline @operator('[]') read(index: i32): f64 {
    return load<f64>(changetype<usize>(this) + ((<usize>index) << 3));
  }

  @inline @operator('[]=') write(index: i32, value: f64): void {
    store<f64>(changetype<usize>(this) + ((<usize>index) << 3), value);
  }

  set(source: Numbers): void {
    memory.copy(changetype<usize>(this), changetype<usize>(source), (<usize>source.length) << 3);
  }
}

/** AssemblyScript allocates a class instance together with this header, which comes first. */
const OBJECT_HEADER_BYTES: usize = 16;

declare function ints(length: f64): Ints;
declare function numbers(length: f64): Numbers;
declare function mark(): f64;
declare function release(mark: f64): void;
declare function log(x: f64): f64;
declare function exp(x: f64): f64;
declare function check(): void;
declare function offer(): void;
declare function withdraw(): void;

@global
@unmanaged
@final
export class Host {
  ints(length: f64): Ints {
    return ints(length);
  }

  numbers(length: f64): Numbers {
    return numbers(length);
  }

  mark(): f64 {
    return mark();
  }

  release(top: f64): void {
    release(top);
  }

  discard<T>(object: T): void {
    heap.free(changetype<usize>(object) - OBJECT_HEADER_BYTES);
  }

  log(x: f64): f64 {
    return log(x);
  }

  exp(x: f64): f64 {
    return exp(x);
  }

  check(): void {
    check();
  }

  offer(): void {
    offer();
  }

  withdraw(): void {
    withdraw();
  }

  kernels(numbers: Numbers, indices: Ints): Kernels {
    return new Kernels(<i32>(changetype<usize>(numbers) >> 3), <i32>(changetype<usize>(indices) >> 2));
  }
}
