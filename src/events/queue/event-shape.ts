import { primaryKeyColumns, type TableDefinition } from '../../engine/catalog/definitions.js';
import { encodingOf, type StoredColumn } from '../../storage/rows/column-encoding.js';

/** What it takes to read a table's queued changes, even after the table has been altered or dropped. */
export interface EventShape {
  /** Its place among the shapes of its queue. */
  readonly id: number;
  readonly schema: string;
  readonly name: string;
  readonly columns: readonly (StoredColumn & { readonly name: string })[];
  readonly keyColumns: readonly number[];
}

/** The shapes that one queue has met. Tables that look the same to a listener share one. */
export class ShapeTable {
  private readonly byText = new Map<string, EventShape>();
  private readonly byTable = new WeakMap<TableDefinition, EventShape>();

  /** `all` is indexed by id, and only ever grows. */
  constructor(readonly all: EventShape[] = []) {
    for (const { id, ...layout } of all) this.byText.set(JSON.stringify(layout), all[id]);
  }

  shapeOf(table: TableDefinition): EventShape {
    let shape = this.byTable.get(table);
    if (shape !== undefined) return shape;
    const layout = {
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
    shape = this.add(layout);
    this.byTable.set(table, shape);
    return shape;
  }

  /** Gives the one that it has already, if it has. */
  add(layout: Omit<EventShape, 'id'>): EventShape {
    const text = JSON.stringify(layout);
    const shape = this.byText.get(text) ?? { id: this.all.length, ...layout };
    this.all[shape.id] = shape;
    this.byText.set(text, shape);
    return shape;
  }
}
