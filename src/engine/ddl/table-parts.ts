// Adding columns, constraints and indexes to a table's definition. CREATE TABLE and ALTER TABLE share these.

import { notSupported, SqlError } from '../../sql/sql-error.js';
import { printExpression } from '../../sql/syntax/print.js';
import type { Expression } from '../../sql/syntax/tree/expression.js';
import type { Identifier } from '../../sql/syntax/tree/node.js';
import type {
  CheckConstraint,
  ColumnDeclaration,
  Constraint,
  ForeignKeyConstraint,
  KeyConstraint,
} from '../../sql/syntax/tree/table.js';
import { referenceAliasOf } from '../../sql/types/catalog-types.js';
import type { SqlType } from '../../sql/types/sql-type.js';
import { typeName } from '../../sql/types/type-name.js';
import { canonicalSchema } from '../catalog/catalog.js';
import { columnPosition } from '../catalog/column-position.js';
import {
  type ColumnDefinition,
  type IndexDefinition,
  primaryKeyColumns,
  type TableDefinition,
} from '../catalog/definitions.js';
import { warn } from '../execution/notices.js';
import { canReference, startsWithColumns, uniqueIndexOn } from '../writes/foreign-key.js';
import { compileStoredExpression } from '../writes/stored-expression.js';
import type { CatalogChange } from './catalog-change.js';
import { hasIndexNamed, isConstraintName, isRelationName, madeUpName, relationExists } from './object-names.js';
import { columnsNamedIn } from './stored-sql.js';
import { lossOf } from './table-policies.js';

const MAX_COLUMNS = 1600;
const MAX_INDEX_COLUMNS = 32;

export function checkColumnType(name: string, type: SqlType, position: number): void {
  if (type.kind === 'array') throw notSupported(`column "${name}": a column of an array type`, { position });
  if (type.kind === 'record' || referenceAliasOf(type) !== undefined) {
    throw notSupported(`column "${name}": a column of type ${typeName(type)}`, { position });
  }
}

export function defaultSqlOf(
  change: CatalogChange,
  table: TableDefinition,
  column: ColumnDefinition,
  expression: Expression,
): string {
  compileStoredExpression(change.catalog, table, expression, 'DEFAULT', column);
  return printExpression(expression);
}

export function checkIdentityType(name: string, { kind }: SqlType, position: number): void {
  if (kind === 'smallint' || kind === 'integer' || kind === 'bigint') return;
  throw new SqlError('22023', `identity column "${name}" must be SMALLINT, INT or BIGINT`, { position });
}

export function withColumn(
  change: CatalogChange,
  table: TableDefinition,
  declaration: ColumnDeclaration,
): TableDefinition {
  const { name, type, notNull, identity, position } = declaration;
  if (table.columns.some((column) => column.name === name)) {
    throw new SqlError('42701', `column "${name}" of relation "${table.name}" already exists`, { position });
  }
  if (table.columns.length === MAX_COLUMNS)
    throw new SqlError('54011', `a table may have at most ${MAX_COLUMNS} columns`);
  checkColumnType(name, type, position);
  if (identity !== undefined) checkIdentityType(name, type, position);
  const column: ColumnDefinition = { name, type, notNull, identity };
  const defaultSql = declaration.default && defaultSqlOf(change, table, column, declaration.default);
  return { ...table, columns: [...table.columns, { ...column, defaultSql }] };
}

/** The positions of columns whose values must be compared, as those of a key are. */
export function keyPositions(table: TableDefinition, names: readonly Identifier[], allowsRepeats = false): number[] {
  if (names.length > MAX_INDEX_COLUMNS)
    throw new SqlError('54011', `a key may have at most ${MAX_INDEX_COLUMNS} columns`);
  return names.map((identifier, i) => {
    const { name, position } = identifier;
    const column = columnPosition(table, identifier);
    if (!allowsRepeats && names.findIndex((other) => other.name === name) < i) {
      throw new SqlError('42701', `column "${name}" appears twice in the key`, { position });
    }
    if (table.columns[column].type.kind === 'json') {
      throw new SqlError('42704', `column "${name}" is JSON, which has no order, so it cannot be in a key`, {
        position,
      });
    }
    return column;
  });
}

/** The given name if it is free, or else one made from `parts`. */
export function indexName(
  change: CatalogChange,
  table: TableDefinition,
  given: string | undefined,
  parts: readonly string[],
  suffix: string,
): string {
  const isTaken = (name: string): boolean =>
    name === table.name || hasIndexNamed(table, name) || isRelationName(change.catalog, { schema: table.schema, name });
  if (given !== undefined && isTaken(given)) throw relationExists(given);
  return given ?? madeUpName([table.name, ...parts], suffix, isTaken);
}

function withKey(change: CatalogChange, table: TableDefinition, constraint: KeyConstraint): TableDefinition {
  const { kind, position } = constraint;
  const positions = keyPositions(table, constraint.columns);
  const columns = positions.map((column) => ({ column, descending: false }));
  if (kind === 'unique') {
    const names = constraint.columns.map(({ name }) => name);
    const name = indexName(change, table, constraint.name, names, 'key');
    return {
      ...table,
      indexes: [
        ...table.indexes,
        { id: change.newId(), objectId: change.newId(), name, columns, unique: true, origin: kind },
      ],
    };
  }
  if (primaryKeyColumns(table).length > 0) {
    throw new SqlError('42P16', `multiple primary keys for table "${table.name}" are not allowed`, { position });
  }
  const name = indexName(change, table, constraint.name, [], 'pkey');
  return {
    ...table,
    columns: table.columns.map((column, i) => (positions.includes(i) ? { ...column, notNull: true } : column)),
    indexes: [{ id: table.id, objectId: change.newId(), name, columns, unique: true, origin: kind }, ...table.indexes],
  };
}

function withCheck(
  change: CatalogChange,
  table: TableDefinition,
  { name, condition }: CheckConstraint,
): TableDefinition {
  compileStoredExpression(change.catalog, table, condition, 'CHECK');
  const used = columnsNamedIn(condition);
  const parts = [table.name, ...(used.length === 1 ? used : [])];
  const check = {
    objectId: change.newId(),
    name: name ?? madeUpName(parts, 'check', (each) => isConstraintName(table, each)),
    sql: printExpression(condition),
  };
  return { ...table, checks: [...table.checks, check] };
}

function parentOf(change: CatalogChange, table: TableDefinition, { parent }: ForeignKeyConstraint): TableDefinition {
  const isSelf =
    parent.name === table.name && (parent.schema === undefined || canonicalSchema(parent.schema) === table.schema);
  return isSelf ? table : change.claim(change.catalog.table(parent, change.searchPath)).definition;
}

export function checkReferenceTypes(name: string, child: ColumnDefinition, parent: ColumnDefinition): void {
  if (canReference(child.type, parent.type)) return;
  throw new SqlError('42804', `foreign key constraint "${name}" cannot be implemented`, {
    detail: `Key columns "${child.name}" and "${parent.name}" are of incompatible types: ${typeName(child.type)} and ${typeName(parent.type)}.`,
  });
}

function withForeignKey(
  change: CatalogChange,
  table: TableDefinition,
  constraint: ForeignKeyConstraint,
): TableDefinition {
  const { onDelete, onUpdate, position } = constraint;
  const parent = parentOf(change, table, constraint);
  const loss = lossOf(parent);
  if (loss !== undefined) {
    throw new SqlError('42830', `table "${parent.name}" uses ${loss}, so a foreign key cannot refer to it`, {
      position,
      hint: 'It would lose rows that are referred to. EVICTACTION OVERFLOW loses none.',
    });
  }
  if (table.persistent && !parent.persistent) {
    warn(
      change,
      `table "${parent.name}" is not PERSISTENT, so after a restart the rows of "${table.name}" will have no parents`,
    );
  }
  const columns = keyPositions(table, constraint.columns);
  const isImplied = constraint.parentColumns.length === 0;
  const parentColumns = isImplied ? primaryKeyColumns(parent) : keyPositions(parent, constraint.parentColumns);
  if (uniqueIndexOn(parent, parentColumns) === undefined) {
    const lack = isImplied ? 'no primary key' : 'no unique constraint matching given keys';
    throw new SqlError(isImplied ? '42704' : '42830', `there is ${lack} for referenced table "${parent.name}"`, {
      position,
    });
  }
  if (columns.length !== parentColumns.length) {
    throw new SqlError('42830', 'number of referencing and referenced columns for foreign key disagree', { position });
  }
  const parts = [table.name, ...constraint.columns.map((column) => column.name)];
  const name = constraint.name ?? madeUpName(parts, 'fkey', (each) => isConstraintName(table, each));
  for (const [i, column] of columns.entries())
    checkReferenceTypes(name, table.columns[column], parent.columns[parentColumns[i]]);
  const foreignKey = {
    objectId: change.newId(),
    name,
    columns,
    parent: { schema: parent.schema, name: parent.name },
    parentColumns: parentColumns.map((column) => parent.columns[column].name),
    onDelete,
    onUpdate,
  };
  return { ...table, foreignKeys: [...table.foreignKeys, foreignKey] };
}

/** Foreign keys are added last, so that one may refer to a key that is written after it. */
export function withConstraints(
  change: CatalogChange,
  table: TableDefinition,
  constraints: readonly Constraint[],
): TableDefinition {
  let result = table;
  for (const constraint of constraints.toSorted(
    (a, b) => Number(a.kind === 'foreignKey') - Number(b.kind === 'foreignKey'),
  )) {
    const { name, position } = constraint;
    if (name !== undefined && isConstraintName(result, name)) {
      throw new SqlError('42710', `constraint "${name}" for relation "${table.name}" already exists`, { position });
    }
    if (constraint.kind === 'check') result = withCheck(change, result, constraint);
    else if (constraint.kind === 'foreignKey') result = withForeignKey(change, result, constraint);
    else result = withKey(change, result, constraint);
  }
  return result;
}

/** Gives each foreign key a hidden index on its columns unless another index starts with them, and drops spare ones. */
export function withForeignKeyIndexes(change: CatalogChange, table: TableDefinition): TableDefinition {
  const indexes: IndexDefinition[] = table.indexes.filter(({ origin }) => origin !== 'foreignKey');
  for (const { name, columns } of table.foreignKeys) {
    const serves = (index: IndexDefinition): boolean => startsWithColumns(index, columns);
    if (indexes.some(serves)) continue;
    const parts = columns.map((column) => ({ column, descending: false }));
    indexes.push(
      table.indexes.find(serves) ?? {
        id: change.newId(),
        objectId: change.newId(),
        name,
        columns: parts,
        unique: false,
        origin: 'foreignKey',
      },
    );
  }
  return { ...table, indexes };
}
