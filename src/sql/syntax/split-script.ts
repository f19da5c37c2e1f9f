import { Lexeme, Scanner } from './lexer/scanner.js';

export interface ScriptStatement {
  /** From its first token up to its semicolon, which is left out. */
  readonly sql: string;
  /** Where `sql` starts in the script. */
  readonly offset: number;
}

/**
 * Cuts a script at the semicolons outside quotes and comments, and leaves out parts that hold no token. It never
 * throws: a quote or comment that is not closed runs to the end of the script, for the parser to report.
 */
export function splitScript(text: string): ScriptStatement[] {
  const scanner = new Scanner(text);
  const statements: ScriptStatement[] = [];
  const lastSemicolon = text.lastIndexOf(';');
  let offset = -1;
  while (scanner.next() !== Lexeme.end) {
    const { start } = scanner;
    if (text[start] === ';') {
      if (offset >= 0) statements.push({ sql: text.slice(offset, start), offset });
      offset = -1;
    } else {
      if (offset < 0) offset = start;
      if (start > lastSemicolon) break;
    }
  }
  if (offset >= 0) statements.push({ sql: text.slice(offset), offset });
  return statements;
}
