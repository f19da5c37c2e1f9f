import { CONTINUING_WORDS } from '../lexer/keywords.js';
import type { Identifier, QualifiedName } from '../tree/node.js';
import type { TokenCursor } from './token-cursor.js';

/** `what` is for the error message, with its article: "a column name". */
export function parseName(p: TokenCursor, what: string): string {
  if (p.atName()) return p.advance().text;
  const isReserved = p.token.type === 'word';
  throw p.unexpected(isReserved ? `${what} (${p.token.key.toUpperCase()} is a name only in double quotes)` : what);
}

/** A name in a place where even a reserved word can only be a name. */
export function parseLabel(p: TokenCursor, what: string): string {
  if (p.token.type !== 'word' && p.token.type !== 'quotedName') throw p.unexpected(what);
  return p.advance().text;
}

export function parseIdentifier(p: TokenCursor, what: string): Identifier {
  return { kind: 'identifier', position: p.position, name: parseName(p, what) };
}

export function parseColumnName(p: TokenCursor): Identifier {
  return parseIdentifier(p, 'a column name');
}

export function parseColumnList(p: TokenCursor): Identifier[] {
  return p.parenthesizedList(parseColumnName);
}

export function parseOptionalColumnList(p: TokenCursor): Identifier[] {
  return p.at('(') ? parseColumnList(p) : [];
}

export function parseQualifiedName(p: TokenCursor, what: string): QualifiedName {
  const { position } = p;
  const first = parseName(p, what);
  if (!p.accept('.')) return { kind: 'qualifiedName', position, name: first };
  const name = parseLabel(p, what);
  if (p.at('.')) throw p.unsupported('a name that includes its database', position);
  return { kind: 'qualifiedName', position, schema: first, name };
}

/** No table inherits from another, so ONLY before the name changes nothing. */
export function parseTableName(p: TokenCursor): QualifiedName {
  p.accept('only');
  return parseQualifiedName(p, 'a table name');
}

/** Whether the current token is an alias, given that no AS comes before it. */
export function atBareAlias(p: TokenCursor): boolean {
  return p.atName() && !CONTINUING_WORDS.has(p.token.key);
}

/** Takes the current word, for a list of the words that are accepted and ignored. */
export function takeWord(p: TokenCursor): Identifier {
  return { kind: 'identifier', position: p.position, name: parseLabel(p, 'a word') };
}
