import { SqlError } from '../sql-error.js';
import { Lexeme, Scanner } from './lexer/scanner.js';
import { findForbiddenCharacter, stringLiteralText } from './lexer/string-literal.js';
import { MAX_STATEMENT_LENGTH, MAX_TOKENS } from './limits.js';

export interface StatementShape {
  /** The text with each literal replaced by a mark of its class. */
  readonly key: string;
  /** By ordinal, each as the `text` of its node in the tree. */
  readonly literals: string[];
}

// Each mark starts with NUL, which no statement contains.
const INT32_MARK = '\0i';
const INT64_MARK = '\0l';
const DECIMAL_MARK = '\0d';
const SCIENTIFIC_MARK = '\0e';
const STRING_MARK = '\0s';
const BYTES_MARK = '\0x';

const MAX_INT32 = '2147483647';
const MAX_INT64 = '9223372036854775807';

/**
 * Separates a statement's literals from the rest of it, without parsing. Null means that the text must be parsed.
 *
 * Two statements have the same tree, but for positions and the texts of literal nodes, if their keys are equal and so
 * are the literals whose ordinal no node has. Those the parser has used up: the 10 of `VARCHAR(10)`, for example.
 */
export function statementShape(sql: string): StatementShape | null {
  if (sql.length > MAX_STATEMENT_LENGTH || findForbiddenCharacter(sql) >= 0) return null;
  try {
    return scanShape(sql);
  } catch (error) {
    // A malformed string. The parser reports it, or a mistake that comes before it.
    if (error instanceof SqlError) return null;
    throw error;
  }
}

function scanShape(sql: string): StatementShape | null {
  const scanner = new Scanner(sql);
  const literals: string[] = [];
  let key = '';
  let copiedTo = 0;
  for (let tokenCount = 0; tokenCount <= MAX_TOKENS; tokenCount++) {
    const lexeme = scanner.next();
    if (lexeme === Lexeme.end) return { key: key + sql.slice(copiedTo), literals };
    if (lexeme >= Lexeme.unterminated) return null;
    if (lexeme < Lexeme.integer || lexeme > Lexeme.hexString) continue;
    const { start, end } = scanner;
    const text = lexeme < Lexeme.string ? sql.slice(start, end) : stringLiteralText(sql, lexeme, start, end);
    literals.push(text);
    key += sql.slice(copiedTo, start) + markOf(lexeme, text);
    copiedTo = end;
  }
  return null;
}

function markOf(lexeme: Lexeme, text: string): string {
  switch (lexeme) {
    case Lexeme.integer:
      return text.length < MAX_INT32.length ? INT32_MARK : longIntegerMark(text.replace(/^0+/, ''));
    case Lexeme.decimal:
      return DECIMAL_MARK;
    case Lexeme.scientific:
      return SCIENTIFIC_MARK;
    case Lexeme.hexString:
      return BYTES_MARK;
    default:
      return STRING_MARK;
  }
}

function longIntegerMark(digits: string): string {
  if (isAtMost(digits, MAX_INT32)) return INT32_MARK;
  return isAtMost(digits, MAX_INT64) ? INT64_MARK : DECIMAL_MARK;
}

function isAtMost(digits: string, limit: string): boolean {
  return digits.length < limit.length || (digits.length === limit.length && digits <= limit);
}
