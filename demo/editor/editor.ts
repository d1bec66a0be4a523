import { bracketMatching, HighlightStyle, syntaxHighlighting } from '@codemirror/language';
import { forEachDiagnostic, lintGutter, lintKeymap } from '@codemirror/lint';
import { Compartment, EditorState, Prec } from '@codemirror/state';
import { EditorView, keymap, lineNumbers, showPanel } from '@codemirror/view';
import { tags } from '@lezer/highlight';
import { minimalSetup } from 'codemirror';
import { element } from '../page/dom.js';
import { ampl } from './ampl.js';
import { errorMarks } from './lint.js';
import { typescript } from './typescript.js';

export interface Editor {
  /** It can be undone. */
  setText(text: string): void;
  focus(): void;
}

export interface EditorSetup {
  readonly label: string;
  /** Whether a text is TypeScript. If not, it is AMPL. */
  isCode(text: string): boolean;
  change(text: string): void;
  solve(): void;
}

const style = HighlightStyle.define([
  { tag: tags.comment, class: 'code-comment' },
  { tag: tags.string, class: 'code-string' },
  { tag: tags.number, class: 'code-number' },
  { tag: tags.keyword, class: 'code-keyword' },
  { tag: tags.macroName, class: 'code-call' },
]);

/** A mark's message shows only under a mouse, so it is also written below the text. */
const errorLine = showPanel.of(() => {
  const dom = element('p', { className: 'error-line', ariaLive: 'polite' });
  return {
    dom,
    update({ state }) {
      let text = '';
      forEachDiagnostic(state, ({ message }, from) => (text = `Line ${state.doc.lineAt(from).number}: ${message}`));
      if (dom.textContent !== text) dom.textContent = text;
    },
  };
});

/** Tab is left to move the focus, so the keyboard is never trapped. */
export function createEditor(parent: HTMLElement, doc: string, { label, isCode, change, solve }: EditorSetup): Editor {
  const language = new Compartment();
  const languageOf = (text: string) => (isCode(text) ? typescript : ampl);
  const run = () => {
    solve();
    return true;
  };
  const view = new EditorView({
    parent,
    doc,
    extensions: [
      Prec.highest(keymap.of([{ key: 'Mod-Enter', run }, { key: 'Ctrl-Enter', run }, ...lintKeymap])),
      minimalSetup,
      lineNumbers(),
      EditorView.lineWrapping,
      bracketMatching(),
      language.of(languageOf(doc)),
      EditorState.transactionExtender.of(({ docChanged, newDoc }) =>
        docChanged ? { effects: language.reconfigure(languageOf(newDoc.toString())) } : null,
      ),
      syntaxHighlighting(style),
      errorMarks(isCode),
      lintGutter(),
      errorLine,
      EditorView.contentAttributes.of({ 'aria-label': label }),
      EditorView.updateListener.of(({ docChanged, state }) => docChanged && change(state.doc.toString())),
    ],
  });
  return {
    focus: () => view.focus(),
    setText(text) {
      if (text !== view.state.doc.toString())
        view.dispatch({ changes: { from: 0, to: view.state.doc.length, insert: text } });
    },
  };
}
