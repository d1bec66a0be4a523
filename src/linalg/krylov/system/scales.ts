import { portable } from '../../arena.js';
import * as code from './scales.as.js';

/** The passes of scales.as.ts, in the form that suits so many variables. */
export const scalePasses = portable(code);
