// The demo's own worker. It builds models, paints pictures and writes tables, so that the page only shows them.
// The solves run one thread further down, through 'thalweg/worker', which leaves this one free to paint.
import type { Endpoint } from 'comlink';
import { serve } from './service.js';

serve(globalThis as unknown as Endpoint);
