import type { Token } from '../../lexer/lexer.js';
import { Precedence } from '../../precedence.js';
import type { Expression } from '../../tree/expression.js';
import type { Values } from '../../tree/query.js';
import type { Parser } from '../parser.js';

/** A row needs no parentheses if it has one value, as in Derby's `VALUES 1, 2`. */
export function parseValues(p: Parser): Values {
  const { position } = p.advance();
  const rows: (readonly Expression[])[] = [];
  let firstDefault: Token | undefined;
  const parseItem = (): Expression => {
    if (!p.at('default')) return p.expression();
    firstDefault ??= p.token;
    return parseValueOrDefault(p);
  };
  do {
    const start = p.token;
    const row = parseRow(p, parseItem);
    if (row.length === 0) throw p.mistake('expected a row with at least one value', start);
    if (rows.length > 0 && row.length !== rows[0].length) {
      throw p.mistake(`VALUES lists must all be the same length: expected ${rows[0].length}, not ${row.length}`, start);
    }
    rows.push(row);
  } while (p.accept(','));
  const values: Values = { kind: 'values', position, rows };
  if (firstDefault !== undefined) p.listsWithDefault.push({ values, token: firstDefault });
  return values;
}

export function parseValueOrDefault(p: Parser): Expression {
  return p.at('default') ? { kind: 'default', position: p.advance().position } : p.expression();
}

function parseRow(p: Parser, parseItem: () => Expression): readonly Expression[] {
  if (!p.at('(') || p.atQueryStart(1)) {
    const value = parseItem();
    return value.kind === 'row' ? value.items : [value];
  }
  const items = p.parenthesizedList(parseItem);
  // The parentheses of `VALUES (1 + 2) * 3` were not those of a row.
  return items.length === 1 && items[0].kind !== 'default' ? [p.expression(Precedence.or, items[0])] : items;
}
