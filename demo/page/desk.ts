import type { Editor } from '../editor/editor.js';
import { isProgram } from '../editor/language.js';
import { PROGRAM_SAMPLE, SAMPLES } from '../editor/samples.js';
import type { EditorView } from '../state/state.js';
import type { Subject } from '../studio/protocol.js';
import { byId, element, onPress } from './dom.js';
import { count } from '../../src/figures.js';
import { introduce, showParts, type Pane } from './pane.js';
import { readSettings } from './settings.js';
import type { Workbench } from './workbench.js';

const BLURB =
  'Write AMPL, or a TypeScript program that imports thalweg, and press Ctrl+Enter. Or drop a .nl, .mod, .run, .lp, .mps or .qps file anywhere on the page.';

/** The user's own problem: the editor's text, or files that were dropped. */
export class Desk implements Pane {
  private text = SAMPLES[0].text;
  private files?: readonly File[];
  private editor?: Promise<Editor>;
  private revision = 0;
  /** Whether the visitor has run the text since it was opened. */
  private isApproved = false;

  constructor(
    private readonly workbench: Workbench,
    private readonly onChange: () => void,
  ) {
    for (const { name, text } of [...SAMPLES, PROGRAM_SAMPLE]) {
      const onclick = () => this.open({ view: 'editor', model: text }, undefined, true);
      byId('samples').append(element('button', { type: 'button', onclick }, name));
    }
    onPress('close-files', () => this.open({ view: 'editor' }));
  }

  view(): EditorView {
    return { view: 'editor', model: this.text };
  }

  open({ model }: EditorView, files?: readonly File[], isApproved = false): void {
    this.isApproved = isApproved;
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
    const { files, text } = this;
    this.nameButton();
    let subject: Subject = files ? { kind: 'files', files } : { kind: 'text', text };
    if (this.hasProgram) {
      if (!this.isApproved) return this.workbench.hold();
      subject = { kind: 'program', code: text };
      // Each run gets a fresh sandbox.
      this.revision++;
    }
    void this.workbench.solve({
      key: `own ${this.revision}`,
      subject,
      values: {},
      settings: readSettings(),
      warm: false,
    });
  }

  run(): void {
    this.isApproved = true;
    this.solve();
  }

  leave(): void {
    byId('solve').textContent = 'Solve';
  }

  private get hasProgram(): boolean {
    return !this.files && isProgram(this.text);
  }

  private nameButton(): void {
    byId('solve').textContent = this.hasProgram ? 'Run' : 'Solve';
  }

  private async loadEditor(): Promise<Editor> {
    const { createEditor } = await import('../editor/editor.js');
    return createEditor(byId('editor'), this.text, {
      label: 'AMPL model or program',
      isCode: isProgram,
      solve: () => this.run(),
      change: (text) => {
        if (text === this.text) return;
        this.text = text;
        this.revision++;
        this.nameButton();
        this.workbench.outdate();
        this.onChange();
      },
    });
  }
}
