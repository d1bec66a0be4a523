import { CpuWorkspace } from '../../kernels/cpu/workspace.js';

/**
 * Does `work` with a clock that moves only by `milliseconds` for each iteration on the CPU, and by what `work` adds to
 * its `now`. So no choice that rests on time depends on the machine.
 */
export async function inVirtualTime(milliseconds, work) {
  const clock = { now: 0 };
  const { prototype } = CpuWorkspace;
  const originals = { advance: prototype.advance, normalize: prototype.normalize };
  for (const [name, original] of Object.entries(originals)) {
    prototype[name] = function (state, ...rest) {
      if (!state.stop) clock.now += milliseconds;
      return original.call(this, state, ...rest);
    };
  }
  performance.now = () => clock.now;
  try {
    return await work(clock);
  } finally {
    Object.assign(prototype, originals);
    delete performance.now;
  }
}
