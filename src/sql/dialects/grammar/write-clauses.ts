import { parseColumnName, parseName } from '../../syntax/parser/names.js';
import { parseSelectItem } from '../../syntax/parser/queries/select.js';
import { parseValueOrDefault } from '../../syntax/parser/queries/values.js';
import { parseAssignments } from '../../syntax/parser/statements/assignments.js';
import type { SelectItem } from '../../syntax/tree/query.js';
import type { Assignment } from '../../syntax/tree/write.js';
import { mapTree } from '../../syntax/walk.js';
import type { DialectParser } from './dialect-parser.js';

/** From `keyword`. It has Transact-SQL's `n += 1`, and columns that `target` qualifies. */
export function parseSetList(p: DialectParser, target: string, keyword = 'set'): Assignment[] {
  if (p.atPhrase('set', '(')) return parseAssignments(p, target);
  p.expect(keyword);
  return p.list(() => {
    let column = parseColumnName(p);
    if (p.accept('.')) {
      if (column.name !== target) throw p.unsupported('changing more than one table in a statement', column.position);
      column = parseColumnName(p);
    }
    const { name, position } = column;
    const operator = p.dialect === 'transactsql' ? p.acceptOneOf('+', '-', '*', '/', '%', '&', '|') : undefined;
    p.expect('=');
    const right = parseValueOrDefault(p);
    if (operator === undefined) return { column, value: right };
    return { column, value: { kind: 'binary', position, operator, left: { kind: 'column', position, name }, right } };
  });
}

/** Transact-SQL's OUTPUT as a RETURNING list, which can show only the `row` that the statement leaves or removes. */
export function parseOutput(p: DialectParser, row: 'inserted' | 'deleted'): SelectItem[] | undefined {
  if (p.dialect !== 'transactsql' || !p.accept('output')) return undefined;
  const items = mapTree(p.list(parseOutputItem), (node) => {
    if ((node.kind !== 'column' && node.kind !== 'star') || node.table === undefined) return node;
    if (node.table !== row) throw p.unsupported(`OUTPUT of ${node.table} here`, node.position);
    return { ...node, table: undefined };
  });
  if (p.at('into')) throw p.unsupported('OUTPUT … INTO');
  return items;
}

/** An alias needs AS here, since VALUES may follow. */
function parseOutputItem(p: DialectParser): SelectItem {
  const { position } = p;
  if (p.peek().key === '.' && p.peek(2).key === '*') return parseSelectItem(p);
  return {
    kind: 'item',
    position,
    expression: p.expression(),
    alias: p.accept('as') ? parseName(p, 'an alias') : undefined,
  };
}
