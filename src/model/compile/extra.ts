/** The chain rule through intermediates, and the search for an operation that fails, load on first use. */
import type * as code from './extra-code.js';

export let extraCode: typeof code | undefined;

export async function loadExtra(): Promise<void> {
  extraCode ??= await import('./extra-code.js');
}
