import { parseOrderBy } from '../../syntax/parser/expressions/order-by.js';
import { parseParenthesizedExpression } from '../../syntax/parser/expressions/parentheses.js';
import { parseTableName } from '../../syntax/parser/names.js';
import { parseFromItem } from '../../syntax/parser/queries/from-item.js';
import { queryOf } from '../../syntax/parser/queries/query.js';
import { parseWhere, plainSelect } from '../../syntax/parser/queries/select.js';
import { parseReturning, parseTargetAlias } from '../../syntax/parser/statements/write.js';
import type { Expression } from '../../syntax/tree/expression.js';
import type { FromItem, Query, TableReference, WithClause } from '../../syntax/tree/query.js';
import type { Delete, Update } from '../../syntax/tree/write.js';
import type { DialectParser } from './dialect-parser.js';
import { parseOutput, parseSetList } from './write-clauses.js';

/** Which rows change. */
type Rows = Pick<Delete, 'table' | 'alias' | 'from' | 'where'>;

/** As Transact-SQL writes them, where the target may be one of the FROM items, and with MySQL's ORDER BY and LIMIT. */
export function parseUpdateOrDelete(p: DialectParser, withClause: WithClause | undefined): Update | Delete {
  const { key, position } = p.advance();
  if (p.at('or') || p.at('ignore')) throw p.unsupported(`${key.toUpperCase()} that ignores or resolves errors`);
  const top = p.dialect === 'transactsql' && p.accept('top') ? parseParenthesizedExpression(p) : undefined;
  if (key === 'delete') p.accept('from');
  const table = parseTableName(p);
  if (key === 'delete' && p.at(',')) throw p.unsupported('changing more than one table in a statement');
  const alias = p.at('output') ? undefined : parseTargetAlias(p);
  const assignments = key === 'update' ? parseSetList(p, alias ?? table.name) : undefined;
  const output = parseOutput(p, assignments ? 'inserted' : 'deleted');
  const from = p.acceptOneOf('from', 'using') ? p.list(parseFromItem) : [];
  let rows = withoutTargetInFrom(p, { table, alias, from, where: parseWhere(p) }, assignments !== undefined);
  const returning = output ?? parseReturning(p);
  const orderBy = parseOrderBy(p);
  const limit = p.accept('limit') ? p.expression() : top;
  if (limit !== undefined) {
    const chosen = keyIsAmong(p, rows, [referenceTo(rows), ...rows.from], { orderBy, limit }, 'a limit');
    rows = { ...rows, where: allOf([chosen, rows.where]) };
  }
  const write = { position, with: withClause, ...rows, returning };
  return assignments ? { kind: 'update', ...write, assignments } : { kind: 'delete', ...write };
}

function referenceTo({ table, alias }: Rows): TableReference {
  return {
    kind: 'table',
    position: table.position,
    name: table,
    alias: alias ? { name: alias, columns: [] } : undefined,
  };
}

function allOf(conditions: readonly (Expression | undefined)[]): Expression | undefined {
  const operands = conditions.filter((condition) => condition !== undefined);
  return operands.length <= 1 ? operands[0] : { kind: 'and', position: operands[0].position, operands };
}

function leavesOf(item: FromItem): FromItem[] {
  return item.kind === 'join' ? [...leavesOf(item.left), ...leavesOf(item.right)] : [item];
}

/** The grid's FROM and USING list only the other tables, so the joins around the target become conditions. */
function withoutTargetInFrom(p: DialectParser, written: Rows, isUpdate: boolean): Rows {
  const tables = written.from.flatMap(leavesOf).filter((item) => item.kind === 'table');
  const { name } = written.table;
  const isTheTable = (item: TableReference): boolean => p.dialect === 'transactsql' && item.name.name === name;
  const target = tables.find((item) => (item.alias ?? item.name).name === name) ?? tables.find(isTheTable);
  if (target === undefined || written.alias !== undefined) return written;

  const rows = { table: target.name, alias: target.alias?.name, from: [] as FromItem[], where: written.where };
  const conditions: (Expression | undefined)[] = [];
  const flatten = (item: FromItem): boolean => {
    if (item === target) return true;
    if (item.kind !== 'join' || !leavesOf(item).includes(target)) return rows.from.push(item) > 0;
    conditions.push(item.on);
    return item.type === 'inner' && !item.natural && !item.using && flatten(item.left) && flatten(item.right);
  };
  if (written.from.every(flatten)) return { ...rows, where: allOf([...conditions, written.where]) };
  if (isUpdate)
    throw p.unsupported('UPDATE of a table that is joined other than by an inner join with ON', target.position);
  return { ...rows, from: [], where: keyIsAmong(p, rows, written.from, {}, 'an outer join') };
}

/** `key IN (SELECT key FROM … WHERE …)`, which picks rows in ways that the grid's UPDATE and DELETE cannot. */
function keyIsAmong(
  p: DialectParser,
  rows: Rows,
  from: readonly FromItem[],
  tail: Partial<Query>,
  what: string,
): Expression {
  const { position } = rows.table;
  const shape = p.context.schema.table(rows.table);
  if (!shape?.primaryKey.length)
    throw p.unsupported(`${what} in a change to a table without a known primary key`, position);
  const table = rows.alias ?? rows.table.name;
  const key = shape.primaryKey.map((name): Expression => ({ kind: 'column', position, table, name }));
  const items = key.map((expression) => ({ kind: 'item', position, expression }) as const);
  const query = { ...queryOf({ ...plainSelect(items[0], from[0]), items, from, where: rows.where }), ...tail };
  const left: Expression = key.length === 1 ? key[0] : { kind: 'row', position, items: key };
  return { kind: 'quantifiedQuery', position, operator: '=', quantifier: 'any', left, query };
}
