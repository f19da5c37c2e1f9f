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

function parseKind(text: string, type: SqlType, context: ValueContext): Value {
  switch (type.kind) {
    case 'boolean':
      return parseBoolean(text);
    case 'smallint':
    case 'integer':
    case 'bigint':
      return parseInteger(text, type.kind);
    case 'real':
    case 'double':
      return parseFloatingPoint(text, type.kind);
    case 'decimal':
      return parseDecimal(text);
    case 'char':
    case 'varchar':
    case 'clob':
    case 'text':
    case 'unknown':
      return text;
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
    case 'array':
      return splitArrayText(text).map((item) => (item === null ? null : parseValue(item, type.element, context)));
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
    case 'array':
      return joinArrayText(
        (value as readonly Value[]).map((item) => (item === null ? null : formatValue(item, type.element, context))),
      );
    default:
      return String(value);
  }
}
