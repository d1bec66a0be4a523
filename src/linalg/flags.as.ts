/** The global type `Flags` of arena.ts, for WebAssembly. */
@global
@unmanaged
@final
export class Flags {
  @inline @operator('[]') read(index: i32): i32 {
    return load<i8>(changetype<usize>(this) + <usize>index);
  }

  @inline @operator('[]=') write(index: i32, value: i32): void {
    store<i8>(changetype<usize>(this) + <usize>index, value);
  }
}
