import type { Execution } from '../execution/execution.js';
import type { AllowedTables } from '../queue-access.js';
import { needOn } from './need.js';

/** A subscriber needs SELECT on each table that feeds the listener, and is given the events of no other. */
export function allowedTables({ scope }: Execution, listener: string): AllowedTables {
  const { access, services } = scope;
  if (access.isAdmin) return null;
  const catalog = services.catalogs.current;
  const feeding = catalog.tables().filter(({ definition }) => definition.listeners.includes(listener));
  if (feeding.length === 0) access.requireAdmin('subscribe to a listener that no table feeds');
  access.require(feeding.map(({ definition }) => needOn('select', 'table', definition)));
  return feeding.map(({ definition: { schema, name } }) => ({ schema, name }));
}

/** For a table that is not among a subscriber's `allowedTables`, and has events in its next batch. */
export function refuseEventsOf({ scope }: Execution, table: string): void {
  scope.access.requireAdmin(`take the events of ${table}, a table that no longer feeds the listener`);
}
