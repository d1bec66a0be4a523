import { loadOnce } from '../../load-once.js';

/** What looks for the evidence of `infeasible` and `unbounded`. Most solves never need it. */
export const loadEvidence = loadOnce(async () => {
  const [{ Restoration }, { pursue }] = await Promise.all([import('./restore.js'), import('../check/unbounded.js')]);
  return { Restoration, pursue };
});
