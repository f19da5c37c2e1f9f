import { SqlError } from '../../sql/sql-error.js';
import { fromExternal } from '../../sql/types/external-value.js';
import type { Row } from '../../sql/types/value.js';
import { primaryKeyColumns, type TableDefinition } from '../catalog/definitions.js';
import type { Execution } from '../execution/execution.js';
import { toExternal } from '../routines/module-routine.js';
import type { TableRules } from '../writes/table-rules.js';

function badRow(table: TableDefinition, code: string, problem: string): SqlError {
  return new SqlError(code, `the loader of table "${table.name}" returned ${problem}`, { table: table.name });
}

/** One for each column; undefined where the loader gave none. */
function valuesByPosition(table: TableDefinition, returned: unknown): readonly unknown[] {
  const { columns } = table;
  if (Array.isArray(returned)) {
    if (returned.length === columns.length) return returned;
    throw badRow(table, '39000', `${returned.length} values for ${columns.length} columns`);
  }
  if (Object.getPrototypeOf(returned) !== Object.prototype) {
    throw badRow(table, '39000', 'something other than an object, an array or null');
  }
  const names = columns.map(({ name }) => name);
  const values: unknown[] = [];
  for (const [name, value] of Object.entries(returned as object)) {
    const position = names.indexOf(names.includes(name) ? name : name.toLowerCase());
    if (position < 0) throw badRow(table, '42703', `a value for "${name}", which is not a column`);
    values[position] = value;
  }
  return values;
}

/** Turns what a loader returned for a key into a row that is ready to store, or throws. */
export function loadedRow(execution: Execution, rules: TableRules, key: Row, returned: unknown): Row {
  const { definition, store } = rules.table;
  const values = valuesByPosition(definition, returned);
  const keyColumns = primaryKeyColumns(definition);
  const row: Row = definition.columns.map(({ name, type }, position) => {
    const part = keyColumns.indexOf(position);
    if (values[position] === undefined && part < 0) return rules.defaults[position](execution);
    try {
      const value = values[position] === undefined ? toExternal(key[part], type, execution) : values[position];
      return fromExternal(value, type, execution);
    } catch (error) {
      if (!(error instanceof SqlError)) throw error;
      throw badRow(definition, error.code, `a bad value for column "${name}": ${error.message}`);
    }
  });
  rules.complete(execution, row, null);
  const { keyOrder } = store.resident;
  if (keyOrder.compareKeys(keyOrder.keyOfRow(row), key) !== 0) {
    throw badRow(definition, '39000', 'a row with another primary key');
  }
  return row;
}
