import type { TupleSet } from './run/sets.js';
import { showMember } from './run/values.js';
import { lastUpTo } from './source.js';

/** Members of one entity that follow one another, both in its index set and in the problem. */
interface Run {
  readonly name: string;
  readonly members: TupleSet;
  readonly firstIndex: number;
  readonly firstPosition: number;
}

/** The names of a problem's variables or rows. Each is spelled only when it is asked for. */
export class MemberNames {
  count = 0;
  private readonly runs: Run[] = [];

  /** Returns the new member's index. */
  add(name: string, members: TupleSet, position: number): number {
    const last = this.runs.at(-1);
    if (last?.name !== name || position - last.firstPosition !== this.count - last.firstIndex) {
      this.runs.push({ name, members, firstIndex: this.count, firstPosition: position });
    }
    return this.count++;
  }

  nameOf(index: number): string {
    const { runs } = this;
    const { name, members, firstIndex, firstPosition } = runs[lastUpTo(runs.length, (k) => runs[k].firstIndex, index)];
    return showMember(name, members.member(firstPosition + index - firstIndex));
  }
}
