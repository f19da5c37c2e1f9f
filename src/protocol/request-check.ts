import { MAX_PAGE_ROWS, MAX_SLOT_TEXT_LENGTH, STATEMENT_SLOTS } from './limits.js';
import { ProtocolError } from './protocol-error.js';
import { toRequestOptions } from './request-options.js';
import {
  ALL_ROWS,
  BATCH,
  CLOSE_CURSOR,
  COPY,
  DEFINE,
  DESCRIBE,
  DESCRIBE_TABLE,
  EXECUTE,
  FETCH,
  HELLO,
  type Request,
  ROUTE,
} from './requests.js';

/** Where the options are, in the requests that may have them. */
const OPTIONS_INDEXES = new Map([
  [DESCRIBE, 3],
  [EXECUTE, 5],
  [BATCH, 5],
]);

/** Throws `ProtocolError` unless the item has exactly the fields of a request. Its options become an object. */
export function checkRequest(item: unknown): asserts item is Request {
  if (!Array.isArray(item) || !isWhole(item[0], HELLO, ROUTE)) {
    throw new ProtocolError('a request has no known type');
  }
  let { length } = item;
  if (OPTIONS_INDEXES.get(item[0]) === length - 1) {
    length--;
    item[length] = toRequestOptions(item[0], item[length]);
  }
  if (!hasValidFields(item, length)) throw new ProtocolError(`a request of type ${item[0]} has invalid fields`);
}

function hasValidFields(item: readonly unknown[], length: number): boolean {
  if (item[0] === DEFINE) {
    return length === 3 && isSlot(item[1]) && typeof item[2] === 'string' && item[2].length <= MAX_SLOT_TEXT_LENGTH;
  }
  if (!isId(item[1])) return false;
  switch (item[0]) {
    case EXECUTE:
      return length === 5 && isStatement(item[2]) && isSet(item[3]) && isWhole(item[4], ALL_ROWS, MAX_PAGE_ROWS);
    case BATCH:
      return (
        length === 5 &&
        Array.isArray(item[3]) &&
        (item[2] === null ? item[3].every(isText) : isStatement(item[2]) && item[3].every(isSet)) &&
        typeof item[4] === 'boolean'
      );
    case COPY:
      return length === 5 && isStatement(item[2]) && item[3] instanceof Uint8Array && typeof item[4] === 'boolean';
    case FETCH:
      return length === 4 && isId(item[2]) && isWhole(item[3], 1, MAX_PAGE_ROWS);
    case CLOSE_CURSOR:
      return length === 3 && isId(item[2]);
    case DESCRIBE:
      return length === 3 && isStatement(item[2]);
    case ROUTE:
      return length === 3 && (item[2] === null || isStatement(item[2]));
    case DESCRIBE_TABLE:
      return length === 3 && isTableName(item[2]);
    case HELLO:
      return length === 3 && item[2] instanceof Map;
    default:
      return length === 2;
  }
}

function isWhole(value: unknown, min: number, max: number): boolean {
  return typeof value === 'number' && Number.isInteger(value) && value >= min && value <= max;
}

function isId(value: unknown): boolean {
  return isWhole(value, 1, 0x7fff_ffff);
}

function isSlot(value: unknown): boolean {
  return isWhole(value, 0, STATEMENT_SLOTS - 1);
}

function isStatement(value: unknown): boolean {
  return typeof value === 'string' || isSlot(value);
}

function isText(value: unknown): boolean {
  return typeof value === 'string';
}

function isTableName(value: unknown): boolean {
  return Array.isArray(value) && value.length === 2 && (value[0] === null || isText(value[0])) && isText(value[1]);
}

function isSet(value: unknown): boolean {
  return Array.isArray(value) || value instanceof Map;
}
