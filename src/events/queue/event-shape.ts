import { primaryKeyColumns, type TableDefinition } from '../../engine/catalog/definitions.js';
import { encodingOf, type StoredColumn } from '../../storage/rows/column-encoding.js';

/** What it takes to read a table's queued changes, even after the table has been altered or dropped. */
export interface EventShape {
  /** Unique within the process. */
  readonly id: number;
  readonly schema: string;
  readonly name: string;
  readonly columns: readonly (StoredColumn & { readonly name: string })[];
  readonly keyColumns: readonly number[];
}

const shapes = new WeakMap<TableDefinition, EventShape>();
let nextShapeId = 0;

/** The same object for as long as the definition stays the same. */
export function shapeOf(table: TableDefinition): EventShape {
  let shape = shapes.get(table);
  if (shape === undefined) {
    shape = {
      id: nextShapeId++,
      schema: table.schema,
      name: table.name,
      columns: table.columns.map(({ name, type, notNull }) => ({
        name,
        type,
        encoding: encodingOf(type),
        nullable: !notNull,
      })),
      keyColumns: primaryKeyColumns(table),
    };
    shapes.set(table, shape);
  }
  return shape;
}
