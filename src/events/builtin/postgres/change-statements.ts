import pg from 'pg';
import type { ListenerRow } from '../../async-event-listener.js';
import type { DescribedEvent } from '../../built-in-listener.js';
import type { EventShape } from '../../queue/event-shape.js';
import { valueText } from '../value-text.js';

type Column = EventShape['columns'][number];

function literal(row: ListenerRow, { name }: Column): string {
  const text = valueText(row[name]);
  if (text?.includes('\0')) throw new Error(`column "${name}" has a zero character, which PostgreSQL cannot store`);
  return text === null ? 'NULL' : pg.escapeLiteral(text);
}

const quoted = ({ name }: Column): string => pg.escapeIdentifier(name);

function matching(row: ListenerRow, columns: readonly Column[]): string {
  const test = (column: Column): string => {
    if (row[column.name] === null) return `${quoted(column)} IS NULL`;
    // PostgreSQL's json has no equality.
    return `${quoted(column)}${column.type.kind === 'json' ? '::jsonb' : ''} = ${literal(row, column)}`;
  };
  return columns.map(test).join(' AND ');
}

function assigning(row: ListenerRow, columns: readonly Column[]): string {
  return columns.map((column) => `${quoted(column)} = ${literal(row, column)}`).join(', ');
}

/**
 * The SQL that repeats one table's changes in another database, with columns matched by name. Values are quoted
 * literals rather than parameters, so that a whole batch is one round trip and takes the target's own types.
 * A row with a key ends up as the grid has it, whether or not the target had it before.
 */
export class ChangeStatements {
  private readonly keys: readonly Column[];
  private readonly others: readonly Column[];
  private readonly insertInto: string;

  /** With `hasUniqueKey`, the target has a unique index on the columns of the grid's primary key. */
  constructor(
    private readonly shape: EventShape,
    private readonly table: string,
    private readonly hasUniqueKey: boolean,
  ) {
    this.keys = shape.keyColumns.map((position) => shape.columns[position]);
    this.others = shape.columns.filter((column) => !this.keys.includes(column));
    this.insertInto = `INSERT INTO ${table} (${shape.columns.map(quoted).join(', ')}) OVERRIDING SYSTEM VALUE`;
  }

  /** For consecutive events of this table. Inserts that follow each other share a statement. */
  of(events: readonly DescribedEvent[]): string[] {
    const statements: string[] = [];
    const inserted = new Map<string | number, ListenerRow>();
    const endInserts = (): void => {
      if (inserted.size > 0) statements.push(this.put([...inserted.values()]));
      inserted.clear();
    };
    for (const event of events) {
      if (event.type === 'AFTER_INSERT') {
        // An evicted key can be inserted again, and one statement may not write a key twice.
        const key = this.keys.length === 0 ? inserted.size : matching(event.newRow, this.keys);
        if (inserted.has(key)) endInserts();
        inserted.set(key, event.newRow);
        continue;
      }
      endInserts();
      if (event.type === 'AFTER_DELETE') statements.push(this.remove(event.oldRow));
      else statements.push(...this.vacate(event.oldRow, event.newRow), this.put([event.newRow]));
    }
    endInserts();
    return statements;
  }

  private put(rows: readonly ListenerRow[]): string {
    const { table, keys, others, insertInto } = this;
    const values = (row: ListenerRow): string => this.shape.columns.map((column) => literal(row, column)).join(', ');
    if (keys.length > 0 && !this.hasUniqueKey) {
      const statements = rows.flatMap((row) => [
        ...(others.length === 0 ? [] : [`UPDATE ${table} SET ${assigning(row, others)} WHERE ${matching(row, keys)}`]),
        `${insertInto} SELECT ${values(row)} WHERE ${this.lacks(row)}`,
      ]);
      return statements.join(';\n');
    }
    const insert = `${insertInto} VALUES ${rows.map((row) => `(${values(row)})`).join(', ')}`;
    if (keys.length === 0) return insert;
    const updates = others.map((column) => `${quoted(column)} = excluded.${quoted(column)}`).join(', ');
    return `${insert} ON CONFLICT (${keys.map(quoted).join(', ')}) DO ${updates ? `UPDATE SET ${updates}` : 'NOTHING'}`;
  }

  /** Without a key, one of the equal rows goes. */
  private remove(row: ListenerRow): string {
    const { table, keys } = this;
    if (keys.length > 0) return `DELETE FROM ${table} WHERE ${matching(row, keys)}`;
    const first = `SELECT tableoid, ctid FROM ${table} WHERE ${matching(row, this.shape.columns)} LIMIT 1`;
    return `DELETE FROM ${table} WHERE (tableoid, ctid) = (${first})`;
  }

  /** What an update needs before its new row is put. A changed key is moved, so that foreign keys can follow it. */
  private vacate(before: ListenerRow, after: ListenerRow): string[] {
    const { table, keys } = this;
    if (keys.length === 0) return [this.remove(before)];
    const [old, current] = [matching(before, keys), matching(after, keys)];
    if (old === current) return [];
    return [
      `UPDATE ${table} SET ${assigning(after, keys)} WHERE ${old} AND ${this.lacks(after)}`,
      `${this.remove(before)} AND NOT (${current})`,
    ];
  }

  private lacks(row: ListenerRow): string {
    return `NOT EXISTS (SELECT 1 FROM ${this.table} WHERE ${matching(row, this.keys)})`;
  }
}
