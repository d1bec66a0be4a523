import type { Editor } from '../editor/editor.js';
import { byId, onPress } from './dom.js';

export interface CodeActions {
  edit(): void;
  change(code: string): void;
  run(): void;
  reset(): void;
}

/** The card beside a picture: the example's source, or an editor of it. */
export class CodeCard {
  private editor?: Promise<Editor>;
  private code = '';

  constructor(private readonly actions: CodeActions) {
    onPress('edit-code', () => {
      actions.edit();
      void this.editor?.then((editor) => editor.focus());
    });
    onPress('run-code', actions.run);
    onPress('reset-code', () => {
      actions.reset();
      byId('edit-code').focus();
    });
  }

  /** Without `code`, the source is only shown. */
  show(code: string | undefined): void {
    for (const id of ['source', 'edit-code']) byId(id).hidden = code !== undefined;
    for (const id of ['code', 'run-code', 'reset-code']) byId(id).hidden = code === undefined;
    if (code === undefined) return;
    this.code = code;
    void (this.editor ??= this.loadEditor()).then((editor) => editor.setText(this.code));
  }

  private async loadEditor(): Promise<Editor> {
    const { createEditor } = await import('../editor/editor.js');
    return createEditor(byId('code'), this.code, {
      label: "The example's code",
      isCode: () => true,
      solve: this.actions.run,
      change: (code) => code !== this.code && this.actions.change((this.code = code)),
    });
  }
}
