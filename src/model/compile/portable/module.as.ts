/** The entry point of the WebAssembly module. */
import '../../../../kernels/cpu/dense/host.as';

export * from './code.as';

/** The global type of workspace.ts, for WebAssembly. */
@global
@unmanaged
@final
class Bytes {
  @inline @operator('[]') read(index: i32): i32 {
    return load<u8>(changetype<usize>(this) + <usize>index);
  }
}
