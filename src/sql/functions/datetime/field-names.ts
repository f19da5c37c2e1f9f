import { SqlError } from '../../sql-error.js';
import { findTimeUnit, type TimeUnit } from '../../types/datetime/time-units.js';
import { quoteInput } from '../../types/invalid-input.js';
import type { SqlType } from '../../types/sql-type.js';
import { typeName } from '../../types/type-name.js';

const OTHER_FIELDS = [
  'epoch',
  'dow',
  'isodow',
  'doy',
  'isoyear',
  'julian',
  'timezone',
  'timezone_hour',
  'timezone_minute',
] as const;

/** What EXTRACT may be asked for. */
export type Field = TimeUnit | (typeof OTHER_FIELDS)[number];

export function unrecognizedUnit(name: string, type: SqlType): SqlError {
  return new SqlError('22023', `unit ${quoteInput(name)} not recognized for type ${typeName(type)}`);
}

/** Calls `use`, which returns undefined for a field that the type does not have. */
export function withField<Result>(name: string, type: SqlType, use: (field: Field) => Result | undefined): Result {
  const word = name.toLowerCase();
  const field = findTimeUnit(word) ?? OTHER_FIELDS.find((other) => other === word);
  if (field === undefined) throw unrecognizedUnit(word, type);
  const result = use(field);
  if (result === undefined) throw new SqlError('0A000', `unit "${word}" not supported for type ${typeName(type)}`);
  return result;
}
