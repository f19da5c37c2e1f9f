import type { Overload } from '../../../../sql/functions/overload.js';
import { OverloadTable } from '../../../../sql/functions/overload-table.js';
import type { SqlType } from '../../../../sql/types/sql-type.js';
import { CONNECTION_FUNCTIONS } from './connection-functions.js';
import { DEFINITION_FUNCTIONS } from './definition-functions.js';
import { OBJECT_FUNCTIONS } from './object-functions.js';
import { SIZE_FUNCTIONS } from './size-functions.js';

const FUNCTIONS = new OverloadTable<Overload>('function', [
  ...CONNECTION_FUNCTIONS,
  ...DEFINITION_FUNCTIONS,
  ...OBJECT_FUNCTIONS,
  ...SIZE_FUNCTIONS,
]);

/** As `resolveFunction`, for the functions whose context must be a running statement's `Execution`. */
export function resolveCatalogFunction(name: string, argumentTypes: readonly SqlType[]): Overload | undefined {
  const found = FUNCTIONS.resolve(name, argumentTypes);
  return found && { ...found, readsSession: true };
}
