import { SqlError } from '../../sql-error.js';
import type { Expression } from '../../syntax/tree/expression.js';
import type { Identifier } from '../../syntax/tree/node.js';
import type { Query, SelectItem } from '../../syntax/tree/query.js';
import type { Statement } from '../../syntax/tree/statement.js';
import type { Assignment, Insert, OnConflict, WriteStatement } from '../../syntax/tree/write.js';
import { forEachNode, mapTree } from '../../syntax/walk.js';
import { UNKNOWN } from '../../types/sql-type.js';
import type { ColumnShape, TableShape } from '../schema-view.js';
import { QueryTranslator } from './query-translator.js';
import { Scope } from './scope.js';
import { converted, storedValue } from './stored-value.js';
import { fillTemplate } from './template.js';

/** Some translations repeat an operand, so nesting them could make a statement of any size. */
const MAX_NODES_PER_TOKEN = 20;
const SPARE_NODES = 50_000;

/** Throws 54001 if a translated tree is out of all proportion to its text. */
export function checkGrowth(tree: object, tokenCount: number): void {
  let nodesLeft = tokenCount * MAX_NODES_PER_TOKEN + SPARE_NODES;
  forEachNode(tree, () => {
    if (--nodesLeft < 0) throw new SqlError('54001', 'the statement nests too many functions to be translated');
  });
}

/** Gives a statement that reads or changes rows, as a dialect means it, in the grid's terms. */
export class StatementTranslator extends QueryTranslator {
  /** MySQL numbers a row whose key is given as 0, unless its sql_mode says otherwise. */
  numbersZero = this.context.dialect === 'mysql';

  statement(statement: Statement): Statement {
    switch (statement.kind) {
      case 'query':
        return this.query(statement, new Scope()).query;
      case 'insert':
      case 'update':
      case 'delete':
        return this.write(statement);
      case 'createTable':
        return statement.as
          ? { ...statement, as: { ...statement.as, query: this.query(statement.as.query, new Scope()).query } }
          : statement;
      case 'createView':
        return { ...statement, query: this.query(statement.query, new Scope()).query };
      case 'callProcedure':
        return { ...statement, args: statement.args.map((argument) => this.value(argument, new Scope())) };
      default:
        return statement;
    }
  }

  private write(write: WriteStatement): WriteStatement {
    const withScope = new Scope();
    const withClause = this.with(write.with, withScope);
    const shape = this.context.schema.table(write.table);
    const scope = new Scope(withScope);
    scope.sources.push({ name: write.alias ?? write.table.name, columns: shape?.columns });
    const returning = (): SelectItem[] => this.selectItems(write.returning, scope);
    if (write.kind === 'insert')
      return { ...this.insert({ ...write, returning: returning() }, shape, scope), with: withClause };
    const from = write.from.map((item) => this.fromItem(item, scope));
    const rows = { with: withClause, from, where: this.condition(write.where, scope), returning: returning() };
    if (write.kind === 'delete') return { ...write, ...rows };
    return { ...write, ...rows, assignments: this.assignments(write.assignments, scope) };
  }

  /** In MySQL each assignment sees the values of those before it. */
  private assignments(assignments: readonly Assignment[], scope: Scope): Assignment[] {
    const [{ name: table }] = scope.sources;
    const earlier = new Map<string, Expression>();
    return assignments.map(({ column, value: written }) => {
      const latest = (node: Expression): Expression =>
        (node.kind === 'column' && (node.table ?? table) === table && earlier.get(node.name)) || node;
      const type = scope.findHere({ table, name: column.name })?.type ?? UNKNOWN;
      let value = storedValue(this, written, type, scope);
      if (earlier.size > 0) value = replaceOutsideQueries(value, latest);
      if (this.context.dialect === 'mysql' && value.kind !== 'default') earlier.set(column.name, value);
      checkGrowth(value, this.context.sql.length);
      return { column, value };
    });
  }

  private insert(insert: Insert, shape: TableShape | undefined, scope: Scope): Insert {
    const { position } = insert;
    const identifier = ({ name }: ColumnShape): Identifier => ({ kind: 'identifier', position, name });
    let { columns, onConflict, put } = insert;
    // Transact-SQL's values skip the identity column.
    if (this.context.dialect === 'transactsql' && columns.length === 0 && insert.source && shape) {
      columns = shape.columns.filter(({ identity }) => !identity).map(identifier);
    }
    const targets = columns.length > 0 ? columns.map((column) => scope.findHere(column)) : (shape?.columns ?? []);
    const source = insert.source && this.source(insert.source, targets, scope.outer as Scope);
    onConflict &&= this.onConflict(onConflict, scope);
    // PUT looks only at the primary key.
    if (put && shape !== undefined && shape.uniqueKeys.length > Math.min(shape.primaryKey.length, 1)) {
      const assignments = shape.columns.map(
        (column): Assignment => ({
          column: identifier(column),
          value: { kind: 'column', position, table: 'excluded', name: column.name },
        }),
      );
      [put, onConflict] = [false, { kind: 'onConflict', position, columns: [], update: { assignments } }];
    }
    return { ...insert, put, columns, source, onConflict };
  }

  private onConflict(onConflict: OnConflict, scope: Scope): OnConflict {
    if (onConflict.update === undefined) return onConflict;
    scope.sources.push({ name: 'excluded', columns: scope.sources[0].columns });
    const { assignments, where } = onConflict.update;
    return {
      ...onConflict,
      update: { assignments: this.assignments(assignments, scope), where: this.condition(where, scope) },
    };
  }

  private source(source: Query, targets: readonly (ColumnShape | undefined)[], scope: Scope): Query {
    if (source.body.kind === 'values' && source.with === undefined) {
      const rows = source.body.rows.map((row) =>
        row.map((node, i) => this.numbered(storedValue(this, node, targets[i]?.type ?? UNKNOWN, scope), targets[i])),
      );
      return { ...source, body: { ...source.body, rows } };
    }
    const { query } = this.query(source, scope);
    const { body } = query;
    if (body.kind !== 'select' || body.items.some(({ kind }) => kind === 'star')) return query;
    const items = body.items.map((item, i) =>
      item.kind === 'item'
        ? { ...item, expression: this.numbered(converted(item.expression, targets[i]?.type ?? UNKNOWN), targets[i]) }
        : item,
    );
    return { ...query, body: { ...body, items } };
  }

  private numbered(value: Expression, target: ColumnShape | undefined): Expression {
    const { kind, position } = value;
    if (!this.numbersZero || target?.identity === undefined || kind === 'null' || kind === 'default') return value;
    if (kind === 'number' || kind === 'string') return /^0+$/.test(value.text) ? { kind: 'null', position } : value;
    return fillTemplate('nullif($1, 0::bigint)', [value], position);
  }
}

/** A subquery's names may be its own, so it is left alone. */
function replaceOutsideQueries(tree: Expression, replace: (node: Expression) => Expression): Expression {
  const inQueries = new Set<object>();
  forEachNode(tree, (node) => {
    if (node.kind === 'query') forEachNode(node, (inner) => inQueries.add(inner));
    return node.kind !== 'query';
  });
  return mapTree(tree, (node) => (node.kind === 'column' && !inQueries.has(node) ? replace(node) : node));
}
