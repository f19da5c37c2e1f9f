import type { Expression } from '../../tree/expression.js';
import type { FromItem, Select, SelectItem, Star } from '../../tree/query.js';
import { parseWindow } from '../expressions/window.js';
import { atBareAlias, parseLabel, parseName, parseTableName } from '../names.js';
import type { Parser } from '../parser.js';
import { readArchiveHint, withArchiveHint } from './archive-hint.js';
import { parseFromItem } from './from-item.js';

export function parseSelect(p: Parser, allowsEmptyList: boolean): Select {
  const { position } = p.advance();
  const readsArchives = readArchiveHint(p);
  const distinctOn = p.acceptPhrase('distinct', 'on') ? p.parenthesizedList(() => p.expression()) : [];
  const distinct = distinctOn.length === 0 && !p.accept('all') && p.accept('distinct');
  const items: SelectItem[] =
    allowsEmptyList && !distinct && p.at('from')
      ? [{ kind: 'item', position, expression: { kind: 'null', position } }]
      : p.list(parseSelectItem);
  if (p.at('into')) throw p.unsupported('SELECT INTO');
  const sources = p.accept('from') ? p.list(parseFromItem) : [];
  const from = readsArchives ? sources.map(withArchiveHint) : sources;
  const where = parseWhere(p);
  const groupBy = p.accept('group') ? parseGroupBy(p) : [];
  const having = p.accept('having') ? p.expression() : undefined;
  const windows = p.accept('window') ? p.list(parseNamedWindow) : [];
  return { kind: 'select', position, distinct, distinctOn, items, from, where, groupBy, having, windows };
}

/** `TABLE name`. */
export function parseTableShorthand(p: Parser): Select {
  const { position } = p.advance();
  const name = parseTableName(p);
  return plainSelect({ kind: 'star', position }, { kind: 'table', position: name.position, name });
}

/** `SELECT item FROM source`. */
export function plainSelect(item: SelectItem, source: FromItem): Select {
  return {
    kind: 'select',
    position: item.position,
    distinct: false,
    distinctOn: [],
    items: [item],
    from: [source],
    groupBy: [],
    windows: [],
  };
}

export function parseWhere(p: Parser): Expression | undefined {
  return p.accept('where') ? p.expression() : undefined;
}

export function parseSelectItem(p: Parser): SelectItem {
  const star = parseStar(p);
  if (star !== undefined) return star;
  const { position } = p;
  const expression = p.expression();
  const alias = p.accept('as') || atBareAlias(p) ? parseLabel(p, 'a name for the column') : undefined;
  return { kind: 'item', position, expression, alias };
}

function parseStar(p: Parser): Star | undefined {
  const { position } = p;
  if (p.accept('*')) return { kind: 'star', position };
  if (!p.atName() || p.peek().key !== '.') return undefined;
  const hasSchema = p.peek(2).key !== '*';
  if (hasSchema && (p.peek(3).key !== '.' || p.peek(4).key !== '*')) return undefined;
  const schema = hasSchema ? p.advance().text : undefined;
  if (hasSchema) p.expect('.');
  const table = parseLabel(p, 'a table name');
  p.expectPhrase('.', '*');
  return { kind: 'star', position, schema, table };
}

function parseGroupBy(p: Parser): Expression[] {
  p.expect('by');
  p.acceptOneOf('all', 'distinct');
  return p.list(parseGroupingElement).flat();
}

/** `GROUP BY (a, b)` groups by two keys, not by one row. */
function parseGroupingElement(p: Parser): readonly Expression[] {
  if (p.atPhrase('rollup', '(') || p.atPhrase('cube', '(')) throw p.unsupported(p.token.key.toUpperCase());
  if (p.atPhrase('grouping', 'sets') || p.atPhrase('(', ')')) throw p.unsupported('a grouping set');
  return keysOf(p.expression());
}

function keysOf(expression: Expression): readonly Expression[] {
  return expression.kind === 'row' && expression.items.length > 0 ? expression.items.flatMap(keysOf) : [expression];
}

function parseNamedWindow(p: Parser): Select['windows'][number] {
  const name = parseName(p, 'a window name');
  p.expect('as');
  return { name, window: parseWindow(p) };
}
