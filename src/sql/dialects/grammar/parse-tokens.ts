import type { Token } from '../../syntax/lexer/lexer.js';
import { parseQueryFrom, parseWith } from '../../syntax/parser/queries/query.js';
import { parseAnyStatement } from '../../syntax/parser/statements/statement.js';
import type { Statement } from '../../syntax/tree/statement.js';
import { DialectParser, type ReadingContext } from './dialect-parser.js';
import { parseDialectInsert } from './insert.js';
import { parseUpdateOrDelete } from './update-or-delete.js';

/** A tree in which functions, operators and conditions still have the dialect's meaning. */
export function parseTokens(tokens: readonly Token[], context: ReadingContext): Statement {
  const p = new DialectParser(tokens, context);
  return p.finish(parseStatement(p), 'statement');
}

function parseStatement(p: DialectParser): Statement {
  const withClause = parseWith(p);
  if (p.at('insert') || p.at('replace')) return parseDialectInsert(p, withClause);
  if (p.at('update') || p.at('delete')) return parseUpdateOrDelete(p, withClause);
  return withClause === undefined ? parseAnyStatement(p) : parseQueryFrom(p, { with: withClause });
}
