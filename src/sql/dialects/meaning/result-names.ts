import type { Expression } from '../../syntax/tree/expression.js';
import type { Query, SelectItem } from '../../syntax/tree/query.js';
import type { Statement } from '../../syntax/tree/statement.js';

type Spellings = ReadonlyMap<string, string>;

/** Names are folded to lower case, but the dialects give a result's columns the capitals that the statement has. */
export function withWrittenNames(statement: Statement, spellings: Spellings): Statement {
  if (statement.kind === 'query') return respellQuery(statement, spellings, new Map());
  if (statement.kind !== 'insert' && statement.kind !== 'update' && statement.kind !== 'delete') return statement;
  return { ...statement, returning: respellItems(statement.returning, spellings, new Map()) };
}

/** Adds what it changes to `changed`. */
function respellItems(items: readonly SelectItem[], spellings: Spellings, changed: Map<string, string>): SelectItem[] {
  return items.map((item) => {
    if (item.kind === 'star') return item;
    const { expression, alias: name = expression.kind === 'column' ? expression.name : '' } = item;
    const alias = spellings.get(name) ?? name;
    if (alias === name) return item;
    changed.set(name, alias);
    return { ...item, alias };
  });
}

function respellQuery(query: Query, spellings: Spellings, changed: Map<string, string>): Query {
  let { body } = query;
  if (body.kind === 'select') body = { ...body, items: respellItems(body.items, spellings, changed) };
  if (body.kind === 'setOperation')
    body = { ...body, operands: body.operands.with(0, respellQuery(body.operands[0], spellings, changed)) };
  const respell = (node: Expression): Expression =>
    node.kind === 'column' && node.table === undefined ? { ...node, name: changed.get(node.name) ?? node.name } : node;
  const orderBy = query.orderBy.map((item) => ({ ...item, expression: respell(item.expression) }));
  return { ...query, body, orderBy };
}
