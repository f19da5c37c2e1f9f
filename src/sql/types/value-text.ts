import { notSupported } from '../sql-error.js';
import { aliasConversion, checkOid, referenceAliasOf } from './catalog-types.js';
import { parseDate, parseTime, parseTimestamp, parseTimestampInZone } from './datetime/datetime-input.js';
import { formatDate, formatTime, formatTimestamp, formatTimestampInZone } from './datetime/datetime-output.js';
import { formatInterval, parseInterval } from './datetime/interval-text.js';
import { invalidInput } from './invalid-input.js';
import { applyModifiers } from './modifiers.js';
import {
  formatDecimal,
  formatFloatingPoint,
  parseDecimal,
  parseFloatingPoint,
  parseInteger,
} from './numbers/number-text.js';
import type { SqlType } from './sql-type.js';
import { joinArrayText, splitArrayText } from './strings/array-text.js';
import { parseBytes, toHex } from './strings/bytes-text.js';
import { checkJson } from './strings/json-text.js';
import { checkText } from './strings/utf8.js';
import { zoneNamed } from './time-zone.js';
import type { Decimal, Int64, Interval, Value } from './value.js';
import type { ValueContext } from './value-context.js';

const TRUE_TEXT = /^\s*(?:t|tr|tru|true|y|ye|yes|on|1)\s*$/i;
const FALSE_TEXT = /^\s*(?:f|fa|fal|fals|false|n|no|of|off|0)\s*$/i;
const UUID_TEXT = /^(?:[0-9a-f]{4}-?){7}[0-9a-f]{4}$/i;
/** The text of the OID 0 in the types that name objects. */
const NO_OBJECT = '-';

function parseBoolean(text: string): boolean {
  if (TRUE_TEXT.test(text)) return true;
  if (FALSE_TEXT.test(text)) return false;
  throw invalidInput('boolean', text);
}

function parseUuid(text: string): string {
  const bare = text.startsWith('{') && text.endsWith('}') ? text.slice(1, -1) : text;
  if (!UUID_TEXT.test(bare)) throw invalidInput('uuid', text);
  const hex = bare.replaceAll('-', '').toLowerCase();
  return `${hex.slice(0, 8)}-${hex.slice(8, 12)}-${hex.slice(12, 16)}-${hex.slice(16, 20)}-${hex.slice(20)}`;
}

function parseOid(text: string, type: SqlType, context: ValueContext): number {
  const alias = referenceAliasOf(type);
  if (alias === undefined || context.objectNames === undefined || /^\d+$/.test(text)) {
    return checkOid(parseInteger(text, 'bigint'));
  }
  return text === NO_OBJECT ? 0 : context.objectNames.oidOf(alias, text);
}

function formatBigint(value: Int64, type: SqlType, context: ValueContext): string {
  const alias = referenceAliasOf(type);
  if (alias === undefined) return String(value);
  return value === 0 ? NO_OBJECT : (context.objectNames?.nameOf(alias, value as number) ?? String(value));
}

function formatField(value: Value, type: SqlType, context: ValueContext): string {
  if (value === null) return '';
  const text = formatValue(value, type, context);
  return /^$|[(),"\\\s]/.test(text) ? `"${text.replace(/["\\]/g, '$&$&')}"` : text;
}

function parseKind(text: string, type: SqlType, context: ValueContext): Value {
  switch (type.kind) {
    case 'boolean':
      return parseBoolean(text);
    case 'smallint':
    case 'integer':
      return parseInteger(text, type.kind);
    case 'bigint':
      return type.alias === undefined ? parseInteger(text, type.kind) : parseOid(text, type, context);
    case 'real':
    case 'double':
      return parseFloatingPoint(text, type.kind);
    case 'decimal':
      return parseDecimal(text);
    case 'char':
    case 'varchar':
    case 'clob':
    case 'unknown':
      return text;
    case 'text':
      return aliasConversion(type)?.(text as never, context) ?? text;
    case 'binary':
    case 'varbinary':
    case 'blob':
    case 'bytea':
      return parseBytes(text);
    case 'uuid':
      return parseUuid(text);
    case 'json':
      return checkJson(text);
    case 'date':
      return parseDate(text, context);
    case 'time':
      return parseTime(text, context);
    case 'timestamp':
      return parseTimestamp(text, context);
    case 'timestamptz':
      return parseTimestampInZone(text, context);
    case 'interval':
      return parseInterval(text);
    case 'array': {
      const items = type.alias === 'vector' ? (text.match(/\S+/g) ?? []) : splitArrayText(text);
      return items.map((item) => (item === null ? null : parseValue(item, type.element, context)));
    }
    case 'record':
      throw notSupported('reading a record from text');
  }
}

/** Reads text by PostgreSQL's input rules, and applies the type's length or precision as an assignment does. */
export function parseValue(text: string, type: SqlType, context: ValueContext): Value {
  return applyModifiers(parseKind(checkText(text), type, context), type, false);
}

/** PostgreSQL's text output of a value that is not NULL. */
export function formatValue(value: Value, type: SqlType, context: ValueContext): string {
  switch (type.kind) {
    case 'boolean':
      return value ? 't' : 'f';
    case 'bigint':
      return formatBigint(value as Int64, type, context);
    case 'real':
    case 'double':
      return formatFloatingPoint(value as number, type.kind);
    case 'decimal':
      return formatDecimal(value as Decimal);
    case 'binary':
    case 'varbinary':
    case 'blob':
    case 'bytea':
      return `\\x${toHex(value as Uint8Array)}`;
    case 'date':
      return formatDate(value as number);
    case 'time':
      return formatTime(value as number);
    case 'timestamp':
      return formatTimestamp(value as Int64);
    case 'timestamptz':
      return formatTimestampInZone(value as Int64, zoneNamed(context.timeZone));
    case 'interval':
      return formatInterval(value as Interval);
    case 'record':
      return `(${type.fields.map((field, at) => formatField((value as Value[])[at], field.type, context))})`;
    case 'array':
      if (type.alias === 'vector') return (value as readonly Value[]).join(' ');
      return joinArrayText(
        (value as readonly Value[]).map((item) => (item === null ? null : formatValue(item, type.element, context))),
      );
    default:
      return String(value);
  }
}
