import type { Expression, OrderItem } from '../../syntax/tree/expression.js';
import type {
  CommonTable,
  FromItem,
  Query,
  QueryBody,
  Select,
  SelectItem,
  WithClause,
} from '../../syntax/tree/query.js';
import { forEachNode } from '../../syntax/walk.js';
import { BIGINT, TEXT, UNKNOWN } from '../../types/sql-type.js';
import type { ColumnShape } from '../schema-view.js';
import { castTo } from './conversions.js';
import { ExpressionTranslator, type TranslatedQuery } from './expression-translator.js';
import { isIntegerType, isText, sharedType, typeOf } from './expression-types.js';
import { Scope } from './scope.js';

type Columns = TranslatedQuery['columns'];

/** The name that an item has without an alias, which its translation must not change. */
function ownName(node: Expression): string | undefined {
  if (node.kind === 'cast' || node.kind === 'collate') return ownName(node.operand);
  return node.kind === 'column' || node.kind === 'call' ? node.name : undefined;
}

function renamed(columns: Columns, names: readonly string[] = []): Columns {
  if (columns === undefined) return names.length === 0 ? undefined : names.map((name) => ({ name, type: UNKNOWN }));
  return columns.map(({ name, type }, i) => ({ name: names[i] ?? name, type }));
}

function refersToItself({ name, query }: CommonTable): boolean {
  let isFound = false;
  forEachNode(query, (node) => {
    isFound ||= node.kind === 'table' && node.name.schema === undefined && node.name.name === name;
  });
  return isFound && query.body.kind === 'setOperation';
}

export class QueryTranslator extends ExpressionTranslator {
  query(query: Query, outer: Scope): TranslatedQuery {
    const withScope = new Scope(outer);
    const withClause = this.with(query.with, withScope);
    const scope = new Scope(withScope);
    const { body, columns } = this.body(query.body, scope);
    // A lone name of the result is left for the grid to find.
    const orderBy = query.orderBy.flatMap((item): OrderItem[] => {
      const { expression: key } = item;
      const isOutput =
        key.kind === 'column' && key.table === undefined && columns?.some(({ name }) => name === key.name);
      return isOutput ? [item] : this.orderBy([item], scope);
    });
    const limit = this.limit(query.limit, withScope);
    const offset = query.offset && this.value(query.offset, withScope);
    return { query: { ...query, with: withClause, body, orderBy, limit, offset }, columns };
  }

  /** Adds the tables to `scope`. Only MySQL needs the word RECURSIVE. */
  protected with(clause: WithClause | undefined, scope: Scope): WithClause | undefined {
    if (clause === undefined) return undefined;
    const recursive = clause.recursive || (this.context.dialect !== 'mysql' && clause.tables.some(refersToItself));
    const tables = clause.tables.map((table) => {
      const { query, columns } =
        recursive && refersToItself(table) ? this.recursion(table, scope) : this.query(table.query, scope);
      scope.commonTables.set(table.name, renamed(columns, table.columns));
      return { ...table, query };
    });
    return { ...clause, recursive, tables };
  }

  /** Adds what the item brings to `scope`. */
  protected fromItem(item: FromItem, scope: Scope): FromItem {
    const { alias } = item;
    switch (item.kind) {
      case 'table': {
        const { schema, name } = item.name;
        const definer = schema === undefined ? scope.definerOf(name) : undefined;
        const columns = definer ? definer.commonTables.get(name) : this.context.schema.table(item.name)?.columns;
        scope.sources.push({
          name: alias?.name ?? name,
          columns: alias?.columns.length ? renamed(columns, alias.columns) : columns,
        });
        return item;
      }
      case 'derivedTable': {
        const { query, columns } = this.query(item.query, item.lateral ? scope : (scope.outer ?? new Scope()));
        scope.sources.push({ name: alias?.name, columns: renamed(columns, alias?.columns) });
        return { ...item, query };
      }
      case 'tableFunction': {
        const args = item.call.args.map((argument) => this.value(argument, scope));
        scope.sources.push({ name: alias?.name, columns: undefined });
        return { ...item, call: { ...item.call, args } };
      }
      case 'join': {
        const [left, right] = [this.fromItem(item.left, scope), this.fromItem(item.right, scope)];
        return { ...item, left, right, on: this.condition(item.on, scope) };
      }
    }
  }

  protected selectItems(items: readonly SelectItem[], scope: Scope): SelectItem[] {
    return items.map((item) => {
      if (item.kind === 'star') return item;
      let { expression: written, alias } = item;
      const isNaming = this.context.dialect === 'transactsql' && alias === undefined;
      if (isNaming && written.kind === 'comparison' && written.operator === '=' && written.left.kind === 'column') {
        [alias, written] = [written.left.name, written.right];
      }
      const expression = this.value(written, scope);
      if (ownName(expression) !== ownName(written)) alias ??= ownName(written);
      return { ...item, expression, alias };
    });
  }

  /** The first part of a recursive query gives the types, so they are made as wide as the later parts compute in. */
  private recursion(table: CommonTable, scope: Scope): TranslatedQuery {
    const body = table.query.body as Extract<QueryBody, { kind: 'setOperation' }>;
    const widen = (node: Expression): Expression => {
      if (isText(node)) return castTo(node, TEXT);
      return isIntegerType(typeOf(node)) && this.context.dialect !== 'transactsql' ? castTo(node, BIGINT) : node;
    };
    const first = this.query(body.operands[0], scope);
    let start = first.query.body;
    if (start.kind === 'values') start = { ...start, rows: start.rows.map((row) => row.map(widen)) };
    if (start.kind === 'select') {
      start = {
        ...start,
        items: start.items.map((item) =>
          item.kind === 'star' ? item : { ...item, expression: widen(item.expression) },
        ),
      };
    }
    scope.commonTables.set(table.name, renamed(first.columns, table.columns));
    const others = body.operands.slice(1).map((operand) => this.query(operand, scope).query);
    const operands = [{ ...first.query, body: start }, ...others];
    return { query: { ...table.query, body: { ...body, operands } }, columns: first.columns };
  }

  /** SQLite's -1 and MySQL's 18446744073709551615 are their ways to write no limit. */
  private limit(node: Expression | undefined, scope: Scope): Expression | undefined {
    const isNegative = node?.kind === 'unary' && node.operator === '-' && this.context.dialect === 'sqlite';
    if (node === undefined || isNegative || (node.kind === 'number' && Number(node.text) >= 2 ** 63)) return undefined;
    return this.value(node, scope);
  }

  private body(body: QueryBody, scope: Scope): { body: QueryBody; columns: Columns } {
    if (body.kind === 'select') return this.select(body, scope);
    if (body.kind === 'values') {
      const rows = body.rows.map((row) => row.map((node) => this.value(node, scope)));
      return {
        body: { ...body, rows },
        columns: rows[0].map((node, i) => ({ name: `column${i + 1}`, type: typeOf(node) })),
      };
    }
    const parts = body.operands.map((operand) => this.query(operand, scope));
    const columns = parts[0].columns?.map(({ name }, i) => ({
      name,
      type: sharedType(parts.map((part) => part.columns?.[i]?.type ?? UNKNOWN)),
    }));
    return { body: { ...body, operands: parts.map(({ query }) => query) }, columns };
  }

  private select(select: Select, scope: Scope): { body: Select; columns: Columns } {
    const [first] = select.from;
    const isDual =
      this.context.dialect === 'mysql' &&
      select.from.length === 1 &&
      first.kind === 'table' &&
      first.name.name === 'dual';
    const from = isDual ? [] : select.from.map((item) => this.fromItem(item, scope));
    const items = this.selectItems(select.items, scope);
    // Only SQLite lets WHERE use the list's aliases. An alias could be a column too, unless all of those are known.
    const early = this.context.dialect === 'sqlite' ? undefined : this.condition(select.where, scope);
    for (const item of scope.isComplete ? items : []) {
      if (item.kind === 'item' && item.alias !== undefined) scope.aliases.set(item.alias, item.expression);
    }
    const body: Select = {
      ...select,
      from,
      items,
      where: early ?? this.condition(select.where, scope),
      groupBy: select.groupBy.map((node) => this.key(node, scope)),
      having: this.condition(select.having, scope),
      windows: select.windows.map(({ name, window }) => ({ name, window: this.window(window, scope) })),
    };
    const columns = items.flatMap((item): ColumnShape[] => {
      if (item.kind === 'star') return scope.columnsOf(item.table);
      const { expression, alias = ownName(expression) ?? '' } = item;
      return [{ name: alias, type: isText(expression) ? TEXT : typeOf(expression) }];
    });
    return { body, columns: scope.isComplete || items.every(({ kind }) => kind === 'item') ? columns : undefined };
  }
}
