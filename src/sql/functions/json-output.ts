import { SqlError } from '../sql-error.js';
import { aliasOf } from '../types/catalog-types.js';
import type { SqlType } from '../types/sql-type.js';
import { typeFamily } from '../types/type-name.js';
import type { Value } from '../types/value.js';
import type { ValueContext } from '../types/value-context.js';
import { formatValue } from '../types/value-text.js';
import { joinText } from './strings/concatenation.js';

/** Any SQL value, NULL included, as JSON text. Timestamps take ISO 8601's form. */
export function toJson(value: Value, type: SqlType, context: ValueContext): string {
  if (value === null || type.kind === 'boolean' || type.kind === 'json') return String(value);
  if (type.kind === 'array') {
    const items = (value as Value[]).map((item) => toJson(item, type.element, context));
    return `[${joinText(items, ',')}]`;
  }
  const text = formatValue(value, type, context);
  if (typeFamily(type) === 'number' && aliasOf(type) === undefined) return /\d/.test(text) ? text : `"${text}"`;
  if (type.kind !== 'timestamp' && type.kind !== 'timestamptz') return JSON.stringify(text);
  return `"${text.replace(' ', 'T').replace(/(?<=T[\d:.]+[+-]\d\d)(?!:)/, ':00')}"`;
}

/** A scalar as the quoted key of an object. */
export function toJsonKey(value: Value, type: SqlType, context: ValueContext): string {
  if (value === null) throw new SqlError('22004', 'the key of a JSON object cannot be null');
  if (type.kind === 'array' || type.kind === 'json') {
    throw new SqlError('22023', 'key value must be scalar, not array, composite, or json');
  }
  const json = toJson(value, type, context);
  return json.startsWith('"') ? json : `"${json}"`;
}
