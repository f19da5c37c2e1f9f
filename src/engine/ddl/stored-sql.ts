// Reading and rewriting the SQL text that definitions keep, for DDL that renames or drops what it names.
import { parseExpression, parseQuery, parseStatement } from '../../sql/syntax/parse.js';
import { printExpression, printQuery, printStatement } from '../../sql/syntax/print.js';
import type { Expression } from '../../sql/syntax/tree/expression.js';
import { forEachNode, mapTree, type TreeNode } from '../../sql/syntax/walk.js';
import { canonicalSchema } from '../catalog/catalog.js';
import type { TableDefinition, TriggerDefinition, ViewDefinition } from '../catalog/definitions.js';
import { isSameObject } from '../catalog/references.js';

export function columnsNamedIn(expression: Expression): string[] {
  const names = new Set<string>();
  forEachNode(expression, (node) => {
    if (node.kind === 'column') names.add(node.name);
  });
  return [...names];
}

export function usesColumn(sql: string, name: string): boolean {
  return columnsNamedIn(parseExpression(sql)).includes(name);
}

/** For an expression over one table. Qualifiers are dropped, so that it survives a new table name too. */
export function renameInExpression(sql: string, rename: (column: string) => string): string {
  const visit = (node: TreeNode): TreeNode =>
    node.kind === 'column' ? { kind: 'column', name: rename(node.name), position: node.position } : node;
  return printExpression(mapTree(parseExpression(sql), visit));
}

/** Renames a column of the trigger's own table, where it is reached through OLD or NEW. */
export function renameInTrigger(trigger: TriggerDefinition, rename: (column: string) => string): TriggerDefinition {
  const { oldAlias, newAlias, whenSql, statementSql } = trigger;
  const visit = (node: TreeNode): TreeNode =>
    node.kind === 'column' && node.table !== undefined && (node.table === oldAlias || node.table === newAlias)
      ? { ...node, name: rename(node.name) }
      : node;
  return {
    ...trigger,
    columns: trigger.columns.map(rename),
    whenSql: whenSql && printExpression(mapTree(parseExpression(whenSql), visit)),
    statementSql: printStatement(mapTree(parseStatement(statementSql).statement, visit)),
  };
}

/**
 * Keeps a view's meaning when a table of it changes: each use of the table gets an alias that gives it and its
 * columns their old names. `oldPositions` has, for each new column, where it was before, or -1.
 */
export function adaptView(
  view: ViewDefinition,
  before: TableDefinition,
  after: TableDefinition,
  oldPositions: readonly number[],
): ViewDefinition {
  const isChanged = (schema: string | undefined, name: string | undefined): boolean =>
    schema !== undefined && canonicalSchema(schema) === before.schema && name === before.name;
  const visit = (node: TreeNode): TreeNode => {
    if (node.kind === 'column' && isChanged(node.schema, node.table)) return { ...node, schema: undefined };
    if (node.kind !== 'table' || !isChanged(node.name.schema, node.name.name)) return node;
    const columns = oldPositions.map((old, i) =>
      old < 0 ? `?added${after.id}.${i}?` : (node.alias?.columns[old] ?? before.columns[old].name),
    );
    const alias = { name: node.alias?.name ?? before.name, columns };
    return { ...node, name: { ...node.name, name: after.name }, alias };
  };
  const newName = (column: string): string =>
    after.columns[oldPositions.findIndex((old) => before.columns[old]?.name === column)].name;
  return {
    ...view,
    sql: printQuery(mapTree(parseQuery(view.sql), visit)),
    dependencies: view.dependencies.map((dependency) =>
      dependency.kind === 'relation' && isSameObject(dependency, before)
        ? { ...dependency, name: after.name, columns: dependency.columns.map(newName) }
        : dependency,
    ),
  };
}
