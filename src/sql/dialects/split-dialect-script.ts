import type { ScriptStatement } from '../syntax/split-script.js';
import type { Dialect } from './dialect.js';
import { acceptGoLine, DialectScanner } from './lexer/dialect-scanner.js';
import { statementBounds } from './lexer/statement-bounds.js';

const DELIMITER_LINE = /delimiter[ \t]+\S+/iy;
/** `GO 5` runs its batch five times. */
const MAX_REPEATED_STATEMENTS = 1_000_000;

/**
 * Cuts a script into statements as the dialect's own command-line client and server do between them: with MySQL's
 * DELIMITER, Transact-SQL's GO and statements without semicolons, and SQLite's triggers. It never throws.
 */
export function splitDialectScript(text: string, dialect: Dialect): ScriptStatement[] {
  const scanner = new DialectScanner(text, dialect);
  const statements: ScriptStatement[] = [];
  let bounds = statementBounds(dialect);
  let delimiter = ';';
  let offset = -1;
  let batchStart = 0;
  const endAt = (end: number): void => {
    if (offset >= 0 && end > offset) statements.push({ sql: text.slice(offset, end), offset });
    offset = -1;
    bounds = statementBounds(dialect);
  };

  for (let lexeme = scanner.next(); lexeme !== 'end'; lexeme = scanner.next()) {
    const { start } = scanner;
    const key = lexeme === 'word' || lexeme === 'symbol' ? scanner.lexemeText.toLowerCase() : '';
    if (key === 'delimiter' && dialect === 'mysql' && offset < 0 && scanner.match(DELIMITER_LINE)) {
      delimiter = scanner.lexemeText.slice(key.length).trim();
    } else if (key === 'go' && dialect === 'transactsql' && acceptGoLine(scanner)) {
      endAt(start);
      repeatBatch(statements, batchStart, scanner.lexemeText, start);
      batchStart = statements.length;
    } else if (delimiter !== ';') {
      if (offset < 0) offset = start;
      // A delimiter such as $$ can be the end of a word.
      const at = key === '' ? -1 : text.slice(start, scanner.end + delimiter.length - 1).indexOf(delimiter);
      if (at < 0) continue;
      endAt(start + at);
      scanner.end = start + at + delimiter.length;
    } else {
      if (bounds.endsBefore(key)) endAt(start);
      if (key === ';' && offset < 0) continue;
      if (offset < 0) offset = start;
      if (lexeme !== 'marker') bounds.see(key);
    }
  }
  endAt(text.length);
  return statements;
}

function repeatBatch(statements: ScriptStatement[], batchStart: number, goLine: string, offset: number): void {
  const count = Number(/^go\s*(\d+)/i.exec(goLine)?.[1] ?? 1);
  if (count <= 1 || batchStart === statements.length) return;
  const batch = statements.slice(batchStart);
  if (statements.length + count * batch.length > MAX_REPEATED_STATEMENTS) {
    // It is no statement, so the server's refusal points at it.
    statements.push({ sql: goLine, offset });
    return;
  }
  for (let round = 1; round < count; round++) for (const statement of batch) statements.push(statement);
}
