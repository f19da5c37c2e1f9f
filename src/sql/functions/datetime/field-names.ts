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

/** What EXTRACT and date_trunc may be asked for. */
export type Field = TimeUnit | (typeof OTHER_FIELDS)[number];

/** Calls `use`, which returns undefined for a field that the type does not have. */
export function withField<Result>(name: string, type: SqlType, use: (field: Field) => Result | undefined): Result {
  const word = name.toLowerCase();
  const field = findTimeUnit(word) ?? OTHER_FIELDS.find((other) => other === word);
  const result = field === undefined ? undefined : use(field);
  if (result !== undefined) return result;
  const [code, fault] = field === undefined ? ['22023', 'recognized'] : ['0A000', 'supported'];
  throw new SqlError(code, `unit ${quoteInput(word)} not ${fault} for type ${typeName(type)}`);
}
