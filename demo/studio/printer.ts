import type { Tell } from './protocol.js';

/** A loop that prints would otherwise freeze the page. */
const MOST_LINES = 2000;
const LONGEST_LINE = 2000;

/** Sends printed lines to the page. */
export function printer(tell: Tell): (line: string) => void {
  let lines = 0;
  return (text) => {
    const line = text.length > LONGEST_LINE ? `${text.slice(0, LONGEST_LINE)}…` : text;
    if (++lines <= MOST_LINES) tell({ kind: 'printed', line });
    else if (lines === MOST_LINES + 1)
      tell({ kind: 'printed', line: `… Only the first ${MOST_LINES} lines are shown.` });
  };
}
