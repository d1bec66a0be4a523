// What only a problem that seems infeasible or unbounded needs. It loads on first use.
import { loadOnce } from '../../load-once.js';

export const loadEvidence = loadOnce(() => import('./evidence-code.js'));
