import type { Execution } from '../execution/execution.js';
import { needOn } from './need.js';

/**
 * A subscriber needs SELECT on each table that feeds the listener, and on each that has events in its next batch,
 * which may since have been taken off it.
 */
export function requireSubscriberRights({ scope }: Execution, listener: string): void {
  const { access, services } = scope;
  if (access.isAdmin) return;
  const catalog = services.catalogs.current;
  const feeding = catalog.tables().filter(({ definition }) => definition.listeners.includes(listener));
  if (feeding.length === 0) access.requireAdmin('subscribe to a listener that no table feeds');
  access.require(feeding.map(({ definition }) => needOn('select', 'table', definition)));
  for (const { schema, table: name } of services.listeners.firstBatch(listener)) {
    if (feeding.some(({ definition }) => definition.schema === schema && definition.name === name)) continue;
    access.requireAdmin(`take the events of ${name}, a table that no longer feeds the listener`);
  }
}
