// So that every model compiles at once. The tests of the built package load these parts as a user's program does.
import { loadArrayCode } from '../../src/model/compile/arrays/load.js';
import { loadLarge } from '../../src/model/compile/large.js';

await Promise.all([loadLarge(), loadArrayCode()]);
