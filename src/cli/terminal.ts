import { fstatSync, writeSync } from 'node:fs';

export const EXIT = { solved: 0, unsolved: 1, invalid: 2 };

/** A task shows its progress after this many milliseconds, and then this often: on a terminal, and in a log. */
const PROGRESS = { after: 500, terminal: 100, log: 5000 };
const STDOUT = 1;
const CLEAR_LINE = '\r\x1b[K';

let closed = false;
/** Set once standard output goes through Node's stream, which takes longer to open than a small model to solve. */
let stream: NodeJS.WriteStream | undefined;
let isTerminal: boolean | undefined;

/** Whether standard output takes no more, as after `| head`. */
export function isOutputClosed(): boolean {
  return closed;
}

/** Writes lines on standard output. */
export function print(text: string): void {
  if (!closed) writeOutput(Buffer.from(`${printable(text)}\n`));
}

/** The stream is for a terminal, which may need another encoding, and for a full pipe that will not wait. */
function writeOutput(bytes: Buffer): void {
  let written = 0;
  try {
    isTerminal ??= fstatSync(STDOUT).isCharacterDevice();
    while (!stream && !isTerminal && written < bytes.length) written += writeSync(STDOUT, bytes, written);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EAGAIN') return onOutputError(error as Error);
  }
  if (written < bytes.length) (stream ??= process.stdout.on('error', onOutputError)).write(bytes.subarray(written));
}

/** Writes lines on standard error, where standard output is kept for JSON. */
export function printAside(text: string): void {
  writeError(`${printable(text)}\n`);
}

export function complain(message: string): void {
  writeError(`thalweg: ${printable(message)}\n`);
}

function onOutputError({ code, message }: NodeJS.ErrnoException): void {
  if (!closed && code !== 'EPIPE') {
    complain(`standard output cannot be written: ${message}`);
    process.exitCode = EXIT.invalid;
  }
  closed = true;
}

function writeError(text: string): void {
  // There is nowhere left to report a failure of standard error.
  if (process.stderr.listenerCount('error') === 0) process.stderr.on('error', () => {});
  process.stderr.write(text);
}

/** Names come from files, so their control characters are spelled out, as JSON does, and never reach the terminal. */
export function printable(text: string): string {
  return text.replace(/[^\P{Cc}\n\t]/gu, (control) => `\\u${control.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

/** Tells on standard error how far a long task is. A short one prints nothing. `detail` replaces the percentage. */
export function progressLine(label: string): { update(fraction: number, detail?: string): void; end(): void } {
  let next = performance.now() + PROGRESS.after;
  let isDrawn = false;
  return {
    update(fraction, detail) {
      const now = performance.now();
      if (fraction === 1 ? !isDrawn : now < next) return;
      const text = `${printable(label)}: ${detail ?? `${Math.floor(100 * fraction)}%`}`;
      isDrawn = process.stderr.isTTY;
      next = now + (isDrawn ? PROGRESS.terminal : PROGRESS.log);
      writeError(isDrawn ? CLEAR_LINE + text : `${text}\n`);
    },
    end() {
      if (isDrawn) writeError(CLEAR_LINE);
      [isDrawn, next] = [false, Infinity];
    },
  };
}
