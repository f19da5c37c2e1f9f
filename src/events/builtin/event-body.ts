import { jsonOf } from '../batches/event-json.js';
import type { DescribedEvent } from '../built-in-listener.js';

/** The JSON that RabbitMQ messages and webhooks carry. `columns` gives the order, which an object's keys do not. */
export function eventBody(event: DescribedEvent): string {
  const { id, type, schema, table, primaryKey, oldRow, newRow, modifiedColumns, possibleDuplicate } = event;
  const columns = event.shape.columns.map(({ name }) => name);
  return jsonOf({ id, type, schema, table, columns, primaryKey, oldRow, newRow, modifiedColumns, possibleDuplicate });
}
