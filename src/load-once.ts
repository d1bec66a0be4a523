/**
 * Keeps what an `import` has loaded. In a browser even a repeated one waits for a turn of the event loop, which would
 * carry a small solve into the next frame. A load that fails is tried again.
 */
export function loadOnce<Code>(load: () => Promise<Code>): () => Promise<Code> {
  let code: Code | undefined;
  return async () => (code ??= await load());
}
