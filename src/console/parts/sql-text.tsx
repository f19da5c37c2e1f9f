import { createContext, type JSX } from 'preact';
import { useContext, useMemo } from 'preact/hooks';
import { Lexeme, Scanner } from '../../sql/syntax/lexer/scanner.js';
import { KEYWORDS, TYPE_WORDS } from './sql-words.js';

const WORD_CLASSES = new Map([
  ...KEYWORDS.map((word) => [word, 'sql-keyword'] as const),
  ...TYPE_WORDS.map((word) => [word, 'sql-type'] as const),
]);

function classOf(lexeme: Lexeme, text: string): string | undefined {
  if (lexeme === Lexeme.word) return WORD_CLASSES.get(text.toLowerCase());
  if (lexeme < Lexeme.integer || lexeme > Lexeme.parameter) return undefined;
  return lexeme >= Lexeme.string && lexeme <= Lexeme.hexString ? 'sql-string' : 'sql-number';
}

function coloured(sql: string): JSX.Element {
  const scanner = new Scanner(sql);
  const pieces: (string | JSX.Element)[] = [];
  let copiedTo = 0;
  for (let lexeme = scanner.next(); lexeme !== Lexeme.end; lexeme = scanner.next()) {
    const text = sql.slice(scanner.start, scanner.end);
    const name = classOf(lexeme, text);
    if (name === undefined) continue;
    pieces.push(sql.slice(copiedTo, scanner.start), <span class={name}>{text}</span>);
    copiedTo = scanner.end;
  }
  return <code class="sql">{[...pieces, sql.slice(copiedTo)]}</code>;
}

export function SqlText({ sql }: { readonly sql: string }): JSX.Element {
  return useMemo(() => coloured(sql), [sql]);
}

/** Shows the editor with this text in it, and runs nothing. SQL never travels in a link, which anyone could write. */
export const EditorContext = createContext<(sql: string) => void>(() => {});

export function OpenInEditor({ sql, class: name }: { readonly sql: string; readonly class: string }): JSX.Element {
  const open = useContext(EditorContext);
  return (
    <button type="button" class={name} onClick={() => open(sql)}>
      Open in editor
    </button>
  );
}
