import { LIMITS } from '../../limits.js';
import type { Machine } from '../run/machine.js';

/** Hands on what a script prints, line by line. */
export class Printer {
  private unfinished = '';

  constructor(
    private readonly machine: Machine,
    private readonly print: (line: string) => void,
  ) {}

  /** Each character counts as a step, so that the limit on those bounds the output too. */
  readonly write = (text: string): void => {
    this.machine.work += text.length;
    this.machine.spend(0);
    const lines = text.split('\n');
    lines[0] = this.unfinished + lines[0];
    this.unfinished = lines.pop() as string;
    for (const line of lines) this.print(line);
    if (this.unfinished.length > LIMITS.stringLength) this.finishLine();
  };

  writeLines(lines: readonly string[]): void {
    for (const line of lines) this.write(`${line}\n`);
  }

  finishLine(): void {
    if (this.unfinished !== '') this.print(this.unfinished);
    this.unfinished = '';
  }
}
