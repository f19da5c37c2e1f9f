import { Precedence } from '../../precedence.js';
import type { Expression } from '../../tree/expression.js';
import type { Identifier } from '../../tree/node.js';
import type { PartitionClause, PartitionRange } from '../../tree/table-clauses.js';
import { parseParenthesizedExpression } from '../expressions/parentheses.js';
import { parseColumnList, parseColumnName } from '../names.js';
import type { Parser } from '../parser.js';

export function parsePartitionBy(p: Parser): PartitionClause {
  const { position } = p;
  p.expectPhrase('partition', 'by');
  if (p.at('(')) return { kind: 'partitionByExpression', position, expression: parseParenthesizedExpression(p) };
  switch (p.acceptOneOf('primary', 'column', 'range', 'list')) {
    case 'primary':
      p.expect('key');
      return { kind: 'partitionByPrimaryKey', position };
    case 'column':
      return { kind: 'partitionByColumns', position, columns: parseColumnList(p) };
    case 'range':
      return { kind: 'partitionByRange', position, column: parseKeyColumn(p), ranges: parseParts(p, parseRange) };
    case 'list':
      return { kind: 'partitionByList', position, column: parseKeyColumn(p), lists: parseParts(p, parseValueList) };
    default:
      throw p.unexpected('PRIMARY KEY, COLUMN, RANGE, LIST or an expression in parentheses');
  }
}

function parseKeyColumn(p: Parser): Identifier {
  p.expect('(');
  const column = parseColumnName(p);
  p.expect(')');
  return column;
}

/** `(VALUES part, VALUES part, …)`. Only the first VALUES is needed. */
function parseParts<Part>(p: Parser, parsePart: (p: Parser) => Part): Part[] {
  p.expectPhrase('(', 'values');
  const parts = [parsePart(p)];
  while (p.accept(',')) {
    p.accept('values');
    parts.push(parsePart(p));
  }
  p.closeList(')');
  return parts;
}

function parseRange(p: Parser): PartitionRange {
  const { position } = p;
  p.expect('between');
  const low = p.acceptPhrase('-', 'infinity') ? undefined : p.expression(Precedence.is);
  p.expect('and');
  const high = p.accept('infinity') || p.acceptPhrase('+', 'infinity') ? undefined : p.expression(Precedence.is);
  return { kind: 'partitionRange', position, low, high };
}

function parseValueList(p: Parser): Expression[] {
  return p.parenthesizedList(() => p.expression());
}
