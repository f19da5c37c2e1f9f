// SET, RESET and SHOW, and the upkeep statements that have nothing to do.
import { quoteName } from '../../sql/syntax/print.js';
import type {
  IsolationLevel,
  Maintenance,
  ResetOrShow,
  SetSetting,
  SetTransaction,
} from '../../sql/syntax/tree/session.js';
import { TEXT } from '../../sql/types/sql-type.js';
import type { Row } from '../../sql/types/value.js';
import { warnIgnored } from '../execution/notices.js';
import type { StatementScope } from '../execution/statement-scope.js';
import { onOrOff, SETTING_DEFINITIONS } from '../settings/setting-definitions.js';
import type { Transaction } from '../transactions/transaction.js';
import type { ResultColumn } from './connection.js';
import type { TransactionState } from './transaction-state.js';

export function showColumns({ name }: ResetOrShow): ResultColumn[] {
  const names = name === undefined ? ['name', 'setting'] : [SETTING_DEFINITIONS.get(name)?.name ?? name];
  return names.map((each) => ({ name: each, type: TEXT }));
}

export function showRows({ settings }: StatementScope, transaction: Transaction, { name }: ResetOrShow): Row[] {
  if (name !== undefined) return [[settings.show(name, transaction)]];
  return [...SETTING_DEFINITIONS.keys()]
    .sort()
    .map((key) => [SETTING_DEFINITIONS.get(key)?.name ?? key, settings.show(key)]);
}

export function applySet(
  { settings }: StatementScope,
  state: TransactionState,
  transaction: Transaction,
  { name, values, local }: SetSetting,
): void {
  const items = name === 'search_path' ? values.map(quoteName) : values;
  const value = values.length === 0 ? null : items.join(', ');
  if (name === 'transaction_isolation') {
    state.setModes(transaction, { isolation: (value ?? settings.isolation) as IsolationLevel });
  } else if (name === 'transaction_read_only') {
    state.setModes(transaction, { readOnly: value === null ? settings.readOnly : onOrOff(value, name) === 'on' });
  } else {
    settings.set(name, value, transaction, local);
  }
}

export function applySessionModes(
  { settings }: StatementScope,
  transaction: Transaction,
  { modes }: SetTransaction,
): void {
  const { isolation, readOnly } = modes;
  if (isolation !== undefined) settings.set('default_transaction_isolation', isolation, transaction, false);
  if (readOnly !== undefined) settings.set('default_transaction_read_only', String(readOnly), transaction, false);
}

export function applyMaintenance(scope: StatementScope, transaction: Transaction, { kind, tables }: Maintenance): void {
  const catalog = transaction.catalog ?? scope.services.catalogs.current;
  for (const table of tables) catalog.relation(table, scope.settings.searchPath);
  warnIgnored(scope, [{ name: kind }]);
}
