import {
  acceptCompletion,
  autocompletion,
  closeBrackets,
  closeBracketsKeymap,
  closeCompletion,
} from '@codemirror/autocomplete';
import { defaultKeymap, history, historyKeymap } from '@codemirror/commands';
import { keywordCompletionSource, SQLDialect } from '@codemirror/lang-sql';
import { bracketMatching, HighlightStyle, syntaxHighlighting } from '@codemirror/language';
import { drawSelection, EditorView, type KeyBinding, keymap, lineNumbers, placeholder } from '@codemirror/view';
import { tags } from '@lezer/highlight';
import { KEYWORDS, TYPE_WORDS } from '../../parts/sql-words.js';
import { type ColumnName, nameCompletion } from './name-completion.js';
import type { Mode } from './script-runner.js';

const DIALECT = SQLDialect.define({
  keywords: KEYWORDS.join(' '),
  types: TYPE_WORDS.join(' '),
  builtin: 'abs avg coalesce count extract generate_series length lower max min now nullif round substring sum upper',
  doubleDollarQuotedStrings: true,
});

const COLORS = HighlightStyle.define([
  { tag: [tags.keyword, tags.null, tags.bool], color: 'var(--accent)' },
  { tag: [tags.typeName, tags.standard(tags.name)], color: 'var(--series-4)' },
  { tag: tags.string, color: 'var(--good)' },
  { tag: tags.number, color: 'var(--warn)' },
  { tag: tags.comment, color: 'var(--text-muted)' },
]);

const THEME = EditorView.theme({
  '&': { height: '100%', fontSize: '13px' },
  '&.cm-focused': { outline: 'none' },
  '.cm-scroller': { fontFamily: 'var(--font-mono)', lineHeight: '1.65' },
  '.cm-content': { padding: '12px 0' },
  '.cm-gutters': { background: 'var(--surface)', color: 'var(--text-muted)', border: 'none', padding: '0 8px' },
  '.cm-cursor': { borderLeftColor: 'var(--text)' },
  '.cm-placeholder': { color: 'var(--text-muted)' },
  '.cm-selectionBackground, &.cm-focused > .cm-scroller > .cm-selectionLayer .cm-selectionBackground': {
    background: 'color-mix(in srgb, var(--accent) 24%, transparent)',
  },
  '.cm-tooltip': {
    background: 'var(--surface)',
    border: '1px solid var(--border-strong)',
    borderRadius: 'var(--radius)',
    boxShadow: 'var(--shadow-raised)',
    padding: '4px',
  },
  '.cm-tooltip.cm-tooltip-autocomplete > ul': { fontFamily: 'var(--font-mono)', maxHeight: '14em' },
  '.cm-tooltip.cm-tooltip-autocomplete > ul > li': { padding: '4px 8px', borderRadius: '4px' },
  '.cm-tooltip.cm-tooltip-autocomplete > ul > li[aria-selected]': {
    background: 'var(--accent-soft)',
    color: 'var(--text)',
  },
  '.cm-completionMatchedText': { textDecoration: 'none', color: 'var(--accent)' },
  '.cm-completionDetail': { color: 'var(--text-muted)', fontStyle: 'normal', float: 'right', marginLeft: '1.5em' },
});

/** Left to the browser, typing over coloured text would keep its colour in an inline style, which the policy forbids. */
function typeOverSelection({ inputType, data }: InputEvent, view: EditorView): boolean {
  if (inputType !== 'insertText' || data === null || view.state.selection.main.empty) return false;
  view.dispatch(view.state.replaceSelection(data), { userEvent: 'input.type', scrollIntoView: true });
  return true;
}

/**
 * CodeMirror, set up for the grid's SQL. It lives in a shadow root, where its styles are constructed sheets:
 * elsewhere it would add a `<style>`, which the content security policy forbids.
 */
export class CodeEditor {
  private readonly view: EditorView;
  /** What completion offers. */
  columns: readonly ColumnName[] = [];

  constructor(host: HTMLElement, onRun: (mode: Mode) => void) {
    const root = host.attachShadow({ mode: 'open' });
    const runs = (key: string, mode: Mode): KeyBinding => ({
      key,
      run: (view) => {
        closeCompletion(view);
        onRun(mode);
        return true;
      },
    });
    this.view = new EditorView({
      root,
      parent: root,
      extensions: [
        keymap.of([
          runs('Mod-Enter', 'run'),
          runs('Mod-Shift-Enter', 'explain'),
          { key: 'Tab', run: acceptCompletion },
          ...closeBracketsKeymap,
          ...defaultKeymap,
          ...historyKeymap,
        ]),
        DIALECT.language,
        autocompletion({
          icons: false,
          override: [nameCompletion(() => this.columns), keywordCompletionSource(DIALECT, true)],
        }),
        [history(), closeBrackets(), bracketMatching(), drawSelection(), lineNumbers()],
        [syntaxHighlighting(COLORS), THEME, placeholder('SELECT * FROM sys.table_stats')],
        EditorView.domEventHandlers({ beforeinput: typeOverSelection }),
        EditorView.contentAttributes.of({ 'aria-label': 'SQL' }),
      ],
    });
  }

  /** The selection if there is one, and else everything. */
  get script(): { readonly text: string; readonly offset: number } {
    const { selection, doc } = this.view.state;
    const { from, to } = selection.main.empty ? { from: 0, to: doc.length } : selection.main;
    return { text: doc.sliceString(from, to), offset: from };
  }

  /** Undo brings the earlier text back. */
  replaceText(text: string): void {
    this.view.dispatch({ changes: { from: 0, to: this.view.state.doc.length, insert: text } });
    this.focusAt(text.length);
  }

  focusAt(position = this.view.state.selection.main.head): void {
    this.view.dispatch({ selection: { anchor: Math.min(position, this.view.state.doc.length) }, scrollIntoView: true });
    this.view.focus();
  }

  destroy(): void {
    this.view.destroy();
  }
}
