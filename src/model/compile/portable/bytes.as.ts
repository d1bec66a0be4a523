/** The global type of workspace.ts, for WebAssembly. */
@global
@unmanaged
@final
export class Bytes {
  @inline @operator('[]') read(index: i32): i32 {
    return load<u8>(changetype<usize>(this) + <usize>index);
  }
}
