import type { Editor } from '../editor/editor.js';
import { SAMPLES } from '../editor/samples.js';
import type { EditorView } from '../state/state.js';
import type { Subject } from '../studio/protocol.js';
import { byId, element, onPress } from './dom.js';
import { count } from '../../src/figures.js';
import { introduce, showParts, type Pane } from './pane.js';
import { readSettings } from './settings.js';
import type { Workbench } from './workbench.js';

const BLURB =
  'Write AMPL, and press Ctrl+Enter to solve it. Or drop a .nl, .mod, .run, .lp, .mps or .qps file anywhere on the page.';

/** The user's own problem: the editor's text, or files that were dropped. */
export class Desk implements Pane {
  private text = SAMPLES[0].text;
  private files?: readonly File[];
  private editor?: Promise<Editor>;
  private revision = 0;

  constructor(
    private readonly workbench: Workbench,
    private readonly onChange: () => void,
  ) {
    for (const { name, text } of SAMPLES) {
      const onclick = () => this.open({ view: 'editor', model: text });
      byId('samples').append(element('button', { type: 'button', onclick }, name));
    }
    onPress('close-files', () => this.open({ view: 'editor' }));
  }

  view(): EditorView {
    return { view: 'editor', model: this.text };
  }

  open({ model }: EditorView, files?: readonly File[]): void {
    this.text = model ?? this.text;
    this.files = files;
    this.revision++;
    showParts('workbench', 'editor-tools', files ? 'opened' : 'editor');
    introduce('Your own model', BLURB);
    if (files)
      byId('opened-names').textContent = files.map(({ name, size }) => `${name} (${count(size)} bytes)`).join('\n');
    else void (this.editor ??= this.loadEditor()).then((editor) => editor.setText(this.text));
    this.solve();
    this.onChange();
  }

  solve(): void {
    const subject: Subject = this.files ? { kind: 'files', files: this.files } : { kind: 'text', text: this.text };
    void this.workbench.solve({
      key: `own ${this.revision}`,
      subject,
      values: {},
      settings: readSettings(),
      warm: false,
    });
  }

  leave(): void {}

  private async loadEditor(): Promise<Editor> {
    const { createEditor } = await import('../editor/editor.js');
    return createEditor(byId('editor'), this.text, {
      solve: () => this.solve(),
      change: (text) => {
        if (text === this.text) return;
        this.text = text;
        this.revision++;
        this.workbench.outdate();
        this.onChange();
      },
    });
  }
}
