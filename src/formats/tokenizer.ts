/** What the tokenizers of the text formats share: the present token, and its place in the input. */
export abstract class Tokenizer<Kind extends string> {
  kind: Kind | 'end' = 'end';
  /** A string's text is without its quotes. */
  text = '';
  protected start = 0;
  protected end = 0;

  constructor(protected input: string) {}

  /** Makes the token what the sticky pattern finds at `start`, if it finds anything. */
  protected match(pattern: RegExp, kind: Kind): boolean {
    pattern.lastIndex = this.start;
    if (!pattern.test(this.input)) return false;
    this.kind = kind;
    this.end = pattern.lastIndex;
    this.text = this.input.slice(this.start, this.end);
    return true;
  }
}
