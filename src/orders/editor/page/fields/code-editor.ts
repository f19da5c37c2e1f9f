import { closeBrackets } from '@codemirror/autocomplete';
import { defaultKeymap, history, historyKeymap, indentWithTab } from '@codemirror/commands';
import { bracketMatching, HighlightStyle, syntaxHighlighting } from '@codemirror/language';
import { Compartment, type Extension, Transaction } from '@codemirror/state';
import { EditorView, keymap, lineNumbers } from '@codemirror/view';
import { tags } from '@lezer/highlight';
import { scriptLanguage } from '../../../scriptor/script-language.js';
import { SCRIPT_MODES } from './script-modes.js';

export interface CodeEditor {
  /** Replaces the text, if it differs. `onChange` is not told. */
  show(text: string): void;
  destroy(): void;
}

interface Options {
  readonly label: string;
  readonly value: string;
  readonly isJson?: boolean;
  onChange(text: string): void;
}

const COLOURS = HighlightStyle.define([
  { tag: tags.keyword, color: 'var(--series-4)' },
  { tag: tags.string, color: 'var(--good)' },
  { tag: [tags.number, tags.atom], color: 'var(--warn)' },
  { tag: tags.propertyName, color: 'var(--accent)' },
  { tag: tags.comment, color: 'var(--text-muted)', fontStyle: 'italic' },
]);

const THEME = EditorView.theme({
  '&': { maxHeight: 'var(--code-height)' },
  '&.cm-focused': { outline: 'none' },
  '.cm-scroller': { font: '12.5px / 1.6 var(--font-mono)' },
  '.cm-content': { minHeight: '160px', padding: '8px 0', caretColor: 'var(--text)' },
  '.cm-gutters': { border: 'none', background: 'var(--surface-sunken)', color: 'var(--text-muted)' },
  '.cm-lineNumbers .cm-gutterElement': { padding: '0 8px 0 12px' },
});

/** Mounts in a shadow root, where CodeMirror adopts its styles. A style element would break the page's security policy. */
export function mountCodeEditor(host: HTMLElement, { label, value, isJson, onChange }: Options): CodeEditor {
  const root = host.attachShadow({ mode: 'open' });
  const mode = new Compartment();
  const modeOf = (text: string): Extension => SCRIPT_MODES[isJson ? 'JavaScript' : scriptLanguage(text, 'auto')];
  const view = new EditorView({
    root,
    parent: root,
    doc: value,
    extensions: [
      lineNumbers(),
      history(),
      bracketMatching(),
      closeBrackets(),
      // The page tries the order on Mod-Enter.
      keymap.of([...defaultKeymap.filter(({ key }) => key !== 'Mod-Enter'), ...historyKeymap, indentWithTab]),
      mode.of(modeOf(value)),
      syntaxHighlighting(COLOURS),
      THEME,
      EditorView.contentAttributes.of({
        'aria-label': label,
        'aria-description': 'Escape, then Tab, leaves the text.',
      }),
      EditorView.updateListener.of(({ docChanged, transactions, state }) => {
        if (docChanged && !transactions[0].annotation(Transaction.remote)) onChange(state.doc.toString());
      }),
    ],
  });
  return {
    show(text) {
      if (text !== view.state.doc.toString()) {
        const changes = { from: 0, to: view.state.doc.length, insert: text };
        view.dispatch({ changes, annotations: Transaction.remote.of(true) });
      }
      if (mode.get(view.state) !== modeOf(text)) view.dispatch({ effects: mode.reconfigure(modeOf(text)) });
    },
    destroy: () => view.destroy(),
  };
}
