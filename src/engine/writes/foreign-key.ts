import { SqlError } from '../../sql/sql-error.js';
import { findCast, identityCast } from '../../sql/types/cast.js';
import { comparatorFor } from '../../sql/types/compare.js';
import type { SqlType } from '../../sql/types/sql-type.js';
import { typeFamily, withoutModifiers } from '../../sql/types/type-name.js';
import { UTC_CONTEXT } from '../../sql/types/utc-context.js';
import type { Row, Value } from '../../sql/types/value.js';

import type { OrderedIndex } from '../../storage/indexes/ordered-index.js';
import { NONE } from '../../storage/rows/row-store.js';
import type { ProbeResult } from '../../storage/table/key-probe.js';
import type { Catalog } from '../catalog/catalog.js';
import type { ForeignKeyDefinition, IndexDefinition, TableDefinition } from '../catalog/definitions.js';
import type { CatalogContext, Table } from '../catalog/relation.js';
import type { Transaction } from '../transactions/transaction.js';
import { showKey } from './constraint-errors.js';

/** Undefined where the other type has no equal value. */
type Conversion = (value: Value) => Value | undefined;

export function canReference(child: SqlType, parent: SqlType): boolean {
  return (
    typeFamily(child) === typeFamily(parent) && findCast(child, withoutModifiers(parent), 'assignment') !== undefined
  );
}

function conversion(from: SqlType, to: SqlType): Conversion {
  const there = findCast(withoutModifiers(from), withoutModifiers(to), 'assignment') ?? identityCast;
  const back = findCast(withoutModifiers(to), withoutModifiers(from), 'assignment') ?? identityCast;
  if (from.kind === to.kind) return (value) => value;
  const compare = comparatorFor(from);
  return (value) => {
    try {
      const converted = there(value, UTC_CONTEXT);
      return compare(back(converted, UTC_CONTEXT), value) === 0 ? converted : undefined;
    } catch (error) {
      if (error instanceof SqlError) return undefined;
      throw error;
    }
  };
}

/** The first unique index that is on exactly these columns, in any order. */
export function uniqueIndexOn(table: TableDefinition, columns: readonly number[]): IndexDefinition | undefined {
  return table.indexes.find(
    (index) =>
      index.unique &&
      index.columns.length === columns.length &&
      index.columns.every(({ column }) => columns.includes(column)),
  );
}

export function startsWithColumns(index: IndexDefinition, columns: readonly number[]): boolean {
  return columns.every((column, part) => index.columns[part]?.column === column);
}

/** One side of a foreign key: its columns, pair by pair with the other side's, and the index that finds rows by them. */
export class KeySide {
  readonly index: OrderedIndex;
  private readonly pairOfPart: readonly number[];

  constructor(
    readonly table: Table,
    readonly columns: readonly number[],
    index: IndexDefinition,
  ) {
    this.index = table.store.index(index.id);
    this.pairOfPart = columns.map((_, part) => columns.indexOf(index.columns[part].column));
  }

  /** Null if any of the values is NULL, since such a key refers to nothing. */
  valuesOf(row: Row): Row | null {
    const values = this.columns.map((column) => row[column]);
    return values.includes(null) ? null : values;
  }

  isSame(a: Row, b: Row): boolean {
    const { order } = this.index;
    return order.compareKeys(order.keyOfRow(a, this.columns.length), order.keyOfRow(b, this.columns.length)) === 0;
  }

  indexKey(values: Row): Row {
    return this.pairOfPart.map((pair) => values[pair]);
  }

  find(values: Row | null, asker: Transaction): ProbeResult<Transaction> {
    return values === null ? NONE : this.table.store.probe.find(this.index, this.indexKey(values), asker);
  }
}

function convertAll(values: Row | null, conversions: readonly Conversion[]): Row | null {
  const converted = values?.map((value, pair) => conversions[pair](value));
  return converted === undefined || converted.includes(undefined) ? null : (converted as Row);
}

/**
 * A foreign key between two tables as they are in one catalog. It takes no shared locks. A child's writer
 * waits for a transaction that is removing its parent, and a parent's writer for one that is adding a child.
 */
export class ForeignKey {
  readonly child: KeySide;
  readonly parent: KeySide;
  private readonly toParent: readonly Conversion[];
  private readonly toChild: readonly Conversion[];

  constructor(
    catalog: Catalog,
    child: Table,
    readonly definition: ForeignKeyDefinition,
  ) {
    const parent = catalog.table(definition.parent);
    const parentColumns = definition.parentColumns.map((name) =>
      parent.definition.columns.findIndex((column) => column.name === name),
    );
    const childIndex = child.definition.indexes.find((index) => startsWithColumns(index, definition.columns));
    this.child = new KeySide(child, definition.columns, childIndex as IndexDefinition);
    this.parent = new KeySide(
      parent,
      parentColumns,
      uniqueIndexOn(parent.definition, parentColumns) as IndexDefinition,
    );
    const childTypes = definition.columns.map((column) => child.definition.columns[column].type);
    const parentTypes = parentColumns.map((column) => parent.definition.columns[column].type);
    this.toParent = childTypes.map((type, pair) => conversion(type, parentTypes[pair]));
    this.toChild = parentTypes.map((type, pair) => conversion(type, childTypes[pair]));
  }

  /** The values that the children of a parent row have; null if it can have none. */
  childValuesOf(parentRow: Row): Row | null {
    return convertAll(this.parent.valuesOf(parentRow), this.toChild);
  }

  /** The values that the parent of a child row has; null if it can have none. */
  parentValuesOf(childRow: Row): Row | null {
    return convertAll(this.child.valuesOf(childRow), this.toParent);
  }

  findParentOf(childRow: Row, asker: Transaction): ProbeResult<Transaction> {
    return this.parent.find(this.parentValuesOf(childRow), asker);
  }

  findChildOf(parentRow: Row, asker: Transaction): ProbeResult<Transaction> {
    return this.child.find(this.childValuesOf(parentRow), asker);
  }

  missingParent(context: CatalogContext, childRow: Row): SqlError {
    const child = this.child.table.definition;
    const key = showKey(context, child, this.child.columns, childRow);
    return this.violation(
      `insert or update on table "${child.name}" violates foreign key constraint "${this.definition.name}"`,
      `${key} is not present in table "${this.parent.table.definition.name}".`,
    );
  }

  stillReferenced(context: CatalogContext, parentRow: Row): SqlError {
    const parent = this.parent.table.definition;
    const childName = this.child.table.definition.name;
    return this.violation(
      `update or delete on table "${parent.name}" violates foreign key constraint "${this.definition.name}" on table "${childName}"`,
      `${showKey(context, parent, this.parent.columns, parentRow)} is still referenced from table "${childName}".`,
    );
  }

  private violation(message: string, detail: string): SqlError {
    const { schema, name } = this.child.table.definition;
    return new SqlError('23503', message, { detail, schema, table: name, constraint: this.definition.name });
  }
}
