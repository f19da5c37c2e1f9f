import type {
  CommonTable,
  FromItem,
  Join,
  LockingClause,
  Query,
  QueryBody,
  Select,
  SelectItem,
  SetOperation,
  TableAlias,
  WithClause,
} from '../tree/query.js';
import { ExpressionPrinter } from './expression-printer.js';
import { commas, dotted, listAfter, nameList, printName, quoteName, words } from './spelling.js';

const WAIT_WORDS = { wait: '', noWait: 'NOWAIT', skipLocked: 'SKIP LOCKED' };

function hasClauses({ with: withClause, orderBy, limit, offset, locking }: Query): boolean {
  return orderBy.length > 0 || locking.length > 0 || (withClause ?? limit ?? offset) !== undefined;
}

/** Whether an operand, written without parentheses, would be read as a part of its parent's run or bind differently. */
function needsParentheses(operand: Query, isFirst: boolean, parent: SetOperation): boolean {
  const { body } = operand;
  if (hasClauses(operand)) return true;
  if (body.kind !== 'setOperation') return false;
  if ((body.operator === 'intersect') !== (parent.operator === 'intersect')) return parent.operator === 'intersect';
  return !isFirst || (body.operator === parent.operator && body.all === parent.all);
}

function printAlias(alias: TableAlias | undefined): string {
  return alias === undefined ? '' : words('AS', quoteName(alias.name), nameList(alias.columns));
}

function printLocking({ strength, of, wait }: LockingClause): string {
  return words('FOR', strength.toUpperCase(), listAfter('OF', of, printName), WAIT_WORDS[wait]);
}

class QueryPrinter extends ExpressionPrinter {
  query(query: Query): string {
    const { limit, withTies } = query;
    return words(
      this.with(query.with),
      this.body(query.body),
      this.orderBy(query.orderBy),
      !withTies && this.clause('LIMIT', limit),
      this.clause('OFFSET', query.offset),
      withTies && `${this.clause('FETCH FIRST', limit)} ROWS WITH TIES`,
      query.locking.map(printLocking).join(' '),
    );
  }

  with(clause: WithClause | undefined): string {
    if (clause === undefined) return '';
    return listAfter(clause.recursive ? 'WITH RECURSIVE' : 'WITH', clause.tables, (table) => this.commonTable(table));
  }

  selectItems(keyword: string, items: readonly SelectItem[]): string {
    return listAfter(keyword, items, (item) => {
      if (item.kind === 'star') return item.table === undefined ? '*' : `${dotted(item.schema, item.table)}.*`;
      return words(this.expression(item.expression), item.alias !== undefined && `AS ${quoteName(item.alias)}`);
    });
  }

  fromItems(keyword: string, items: readonly FromItem[]): string {
    return listAfter(keyword, items, (item) => this.fromItem(item));
  }

  private commonTable({ name, columns, materialized, query }: CommonTable): string {
    const hint = materialized !== undefined && (materialized ? 'MATERIALIZED' : 'NOT MATERIALIZED');
    return words(quoteName(name), nameList(columns), 'AS', hint, `(${this.query(query)})`);
  }

  private body(body: QueryBody): string {
    if (body.kind === 'select') return this.select(body);
    if (body.kind === 'values') {
      // `VALUES ((SELECT …))` is a row that holds a subquery, so rows always have parentheses of their own.
      return listAfter('VALUES', body.rows, (row) => `(${this.expressions(row)})`);
    }
    const operands = body.operands.map((operand, i) =>
      needsParentheses(operand, i === 0, body) ? `(${this.query(operand)})` : this.body(operand.body),
    );
    return operands.join(` ${words(body.operator.toUpperCase(), body.all && 'ALL')} `);
  }

  private select(select: Select): string {
    const { distinct, distinctOn, groupBy } = select;
    const head = words(
      'SELECT',
      distinct && 'DISTINCT',
      distinctOn.length > 0 && `DISTINCT ON (${this.expressions(distinctOn)})`,
    );
    return words(
      this.selectItems(head, select.items),
      this.fromItems('FROM', select.from),
      this.clause('WHERE', select.where),
      groupBy.length > 0 && `GROUP BY ${this.expressions(groupBy)}`,
      this.clause('HAVING', select.having),
      listAfter('WINDOW', select.windows, ({ name, window }) => `${quoteName(name)} AS ${this.window(window)}`),
    );
  }

  private fromItem(item: FromItem): string {
    const alias = printAlias(item.alias);
    switch (item.kind) {
      case 'table':
        return words(
          printName(item.name),
          alias,
          item.queryHdfs !== undefined && `/*+ queryHDFS=${item.queryHdfs === true} */`,
        );
      case 'derivedTable':
        return words(item.lateral && 'LATERAL', `(${this.query(item.query)})`, alias);
      case 'tableFunction':
        return words(this.plainCall(item.call, printName(item.call)), item.withOrdinality && 'WITH ORDINALITY', alias);
      case 'join':
        return alias === '' ? this.join(item) : `(${this.join(item)}) ${alias}`;
    }
  }

  private join({ type, left, right, natural, on, using }: Join): string {
    const isCross = !natural && on === undefined && using === undefined;
    const rightText = this.fromItem(right);
    return words(
      this.fromItem(left),
      natural && 'NATURAL',
      isCross ? 'CROSS' : type !== 'inner' && type.toUpperCase(),
      'JOIN',
      right.kind === 'join' && right.alias === undefined ? `(${rightText})` : rightText,
      this.clause('ON', on),
      using && `USING (${commas(using, printName)})`,
    );
  }
}

/** Prints expressions and queries. It has no state. */
export const printer = new QueryPrinter();
