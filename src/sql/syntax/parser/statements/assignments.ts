import { resolveFunction } from '../../../functions/resolve.js';
import type { Token } from '../../lexer/lexer.js';
import type { Expression } from '../../tree/expression.js';
import type { Identifier } from '../../tree/node.js';
import type { Query } from '../../tree/query.js';
import type { Assignment } from '../../tree/write.js';
import { forEachNode } from '../../walk.js';
import { parseParenthesizedQuery } from '../expressions/parentheses.js';
import { parseColumnList, parseColumnName } from '../names.js';
import type { Parser } from '../parser.js';
import { queryOf } from '../queries/query.js';
import { plainSelect } from '../queries/select.js';
import { parseValueOrDefault } from '../queries/values.js';

/** Each column repeats the subquery, so this keeps the tree in proportion to its text. */
const MAX_COLUMNS_FROM_SUBQUERY = 100;

/** From SET. Derby lets `target`, the table's name or alias, qualify a column. */
export function parseAssignments(p: Parser, target: string): Assignment[] {
  p.expect('set');
  const assignments: Assignment[] = [];
  do {
    if (p.at('(')) {
      for (const assignment of parseRowAssignment(p)) assignments.push(assignment);
    } else {
      let column = parseColumnName(p);
      if (column.name === target && p.accept('.')) column = parseColumnName(p);
      p.expect('=');
      assignments.push({ column, value: parseValueOrDefault(p) });
    }
  } while (p.accept(','));
  return assignments;
}

function parseRowAssignment(p: Parser): Assignment[] {
  const columns = parseColumnList(p);
  p.expect('=');
  const start = p.token;
  const isRow = p.accept('row') || !p.atQueryStart(1);
  const values = isRow ? p.parenthesizedList(parseValueOrDefault) : parseColumnsOfQuery(p, columns);
  checkCount(p, columns, values.length, start);
  return columns.map((column, i) => ({ column, value: values[i] }));
}

function parseColumnsOfQuery(p: Parser, columns: readonly Identifier[]): Expression[] {
  const start = p.token;
  const { position } = start;
  const query = parseParenthesizedQuery(p);
  if (columns.length === 1) return [{ kind: 'subquery', position, query }];
  const width = widthOf(query);
  if (width === undefined) throw p.unsupported('assigning several columns from SELECT *', position);
  checkCount(p, columns, width, start);
  if (width > MAX_COLUMNS_FROM_SUBQUERY) {
    throw p.unsupported(`assigning more than ${MAX_COLUMNS_FROM_SUBQUERY} columns from one subquery`, position);
  }
  refuseVolatileCalls(p, query);
  const alias = { name: 'r', columns: columns.map((_, i) => `c${i + 1}`) };
  const source = { kind: 'derivedTable', position, lateral: false, query, alias } as const;
  return alias.columns.map((name) => {
    const select = plainSelect({ kind: 'item', position, expression: { kind: 'column', position, name } }, source);
    return { kind: 'subquery', position, query: queryOf(select) };
  });
}

/** The subquery runs once for each column, and with `ORDER BY random()` each could come from another row. */
function refuseVolatileCalls(p: Parser, query: Query): void {
  forEachNode(query, (node) => {
    if (node.kind !== 'call' || node.args.length > 0 || resolveFunction(node.name, [])?.volatility !== 'volatile')
      return;
    throw p.unsupported(`assigning several columns from a subquery that calls ${node.name}()`, node.position);
  });
}

/** Undefined where only the catalog can tell. */
function widthOf({ body }: Query): number | undefined {
  if (body.kind === 'setOperation') return widthOf(body.operands[0]);
  if (body.kind === 'values') return body.rows[0].length;
  return body.items.some((item) => item.kind === 'star') ? undefined : body.items.length;
}

function checkCount(p: Parser, columns: readonly Identifier[], valueCount: number, start: Token): void {
  if (valueCount === columns.length) return;
  throw p.mistake(`expected as many values as columns: ${columns.length}, not ${valueCount}`, start);
}
