// What the kernels and their caller agree on. It is plain TypeScript too.

/** The rows that `outer` packs at a time. Their strips stay in the second-level cache up to a few thousand columns. */
export const PANEL = 64;
