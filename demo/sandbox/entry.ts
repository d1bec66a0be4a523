// The script of the sandbox's worker: a studio that can also run the visitor's code.
import { serve } from '../studio/service.js';
import { evaluate } from './evaluate.js';

addEventListener('message', ({ ports: [port] }) => serve(port, evaluate), { once: true });
