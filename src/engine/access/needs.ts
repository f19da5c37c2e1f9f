// What a statement asks of its user. It is worked out once, with the plan, and checked at each run.
import type { Copy } from '../../sql/syntax/tree/copy.js';
import type { QualifiedName } from '../../sql/syntax/tree/node.js';
import type { Statement } from '../../sql/syntax/tree/statement.js';
import type { WriteStatement } from '../../sql/syntax/tree/write.js';
import { forEachNode } from '../../sql/syntax/walk.js';
import { type Catalog, SYSTEM_SCHEMAS } from '../catalog/catalog.js';
import type { Dependency, Right, TableDefinition } from '../catalog/definitions.js';
import type { Routine, Table, View } from '../catalog/relation.js';
import type { PlanRequest } from '../execution/statement-scope.js';
import type { StatementSummary } from '../query/statement-compiler.js';
import { findSystemProcedure } from '../system/system-procedures.js';
import { type Need, needOn } from './need.js';
import { ownerOf } from './rights.js';

/** A view lends its owner's rights, so it works for others only while its owner could run its query. */
function needsOfView(view: View, catalog: Catalog, seen: Set<View>): Need[] {
  const owner = seen.has(view) ? undefined : ownerOf(catalog, view.definition);
  if (owner === undefined || owner.admin) return [];
  const needs = needsOfDependencies(view.definition.dependencies, catalog, seen.add(view));
  return needs.map((need) => ({ ...need, of: need.of ?? owner }));
}

export function needsOfDependencies(used: readonly Dependency[], catalog: Catalog, seen = new Set<View>()): Need[] {
  return used.flatMap((name): Need[] => {
    if (name.kind === 'routine') {
      const { definition } = catalog.findRoutine(name, []) as Routine;
      return SYSTEM_SCHEMAS.has(name.schema) ? [] : [needOn('execute', 'function', definition)];
    }
    const relation = catalog.relation(name, []);
    if (relation.kind === 'system') {
      return name.schema !== 'sys' || relation.isForEveryone ? [] : [{ action: `read sys.${name.name}` }];
    }
    const own = needOn('select', relation.kind, relation.definition);
    return relation.kind === 'view' ? [own, ...needsOfView(relation, catalog, seen)] : [own];
  });
}

/** Whether a write could tell its user something of the rows. A name that may be its table's column counts as one. */
function readsTarget(statement: WriteStatement, { columns }: TableDefinition): boolean {
  const alias = statement.alias ?? statement.table.name;
  const parts = statement.kind === 'insert' ? [statement.onConflict?.update, statement.returning] : [statement];
  let reads = statement.returning.some(({ kind }) => kind === 'star');
  forEachNode(parts, (node) => {
    if (node.kind !== 'column' || (node.table ?? alias) !== alias) return;
    reads ||= columns.some(({ name }) => name === node.name);
  });
  return reads;
}

function needsOfWrite(statement: WriteStatement, { definition }: Table): Need[] {
  const rights: Right[] = [statement.kind];
  if (statement.kind === 'insert' && (statement.put || statement.onConflict?.update)) rights.push('update');
  if (readsTarget(statement, definition)) rights.push('select');
  return rights.map((right) => needOn(right, 'table', definition));
}

function needsOfCopy({ direction, subject, file }: Copy, { catalog, searchPath }: PlanRequest): Need[] {
  const needs: Need[] = file === undefined ? [] : [{ action: 'use files on the server' }];
  if (direction === 'to' || subject.kind === 'query') return needs;
  return [...needs, needOn('insert', 'table', catalog.table(subject, searchPath).definition)];
}

function needsOfCall(name: QualifiedName, { catalog, searchPath }: PlanRequest): Need[] {
  const routine = catalog.findRoutine(name, searchPath);
  if (routine !== undefined) return [needOn('execute', 'procedure', routine.definition)];
  return findSystemProcedure(name)?.isForEveryone ? [] : [{ action: `call ${name.schema}.${name.name}` }];
}

/** DDL has none here: `checkDdl` judges it when it runs. */
function needsOfKind(statement: Statement, request: PlanRequest): Need[] {
  switch (statement.kind) {
    case 'insert':
    case 'update':
    case 'delete':
      return needsOfWrite(statement, request.catalog.table(statement.table, request.searchPath));
    case 'explain':
      return needsOfKind(statement.statement, request);
    case 'copy':
      return needsOfCopy(statement, request);
    case 'callProcedure':
      return needsOfCall(statement.name, request);
    default:
      return [];
  }
}

export function needsOf(request: PlanRequest, { dependencies, lockedTables }: StatementSummary): Need[] {
  return [
    ...needsOfKind(request.statement, request),
    ...needsOfDependencies(dependencies, request.catalog),
    ...lockedTables.map(({ definition }) => needOn('update', 'table', definition)),
  ];
}
