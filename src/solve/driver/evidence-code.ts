export { pursue } from '../check/unbounded.js';
export { Restoration } from './restore.js';
