import { ProtocolError } from './protocol-error.js';
import { COLUMNS, DONE, ERROR, FAILURE, MAP, NOTICE, OK, type Reply, ROWS, SETTINGS, TRANSACTION } from './replies.js';

/** Throws `ProtocolError` unless the item has the fields of a reply. A later server may append more. */
export function checkReply(item: unknown): asserts item is Reply {
  if (!Array.isArray(item) || typeof item[1] !== 'number' || !hasValidFields(item)) {
    throw new ProtocolError('the server sent a malformed reply');
  }
}

function hasValidFields(item: readonly unknown[]): boolean {
  const body = item[2];
  switch (item[0]) {
    case DONE:
      return (
        typeof body === 'string' &&
        typeof item[3] === 'number' &&
        (item[4] === null || isRows(item[4])) &&
        typeof item[5] === 'boolean'
      );
    case ROWS:
    case SETTINGS:
      return isRows(body);
    case COLUMNS:
      return Array.isArray(body) && body.every((column) => hasText(column, 'name') && hasText(column, 'type'));
    case ERROR:
    case FAILURE:
    case NOTICE:
      return hasText(body, 'code') && hasText(body, 'message');
    case OK:
      return typeof body === 'object' && body !== null;
    case MAP: {
      const { version, members, own } = (body ?? {}) as Record<string, unknown>;
      return typeof version === 'number' && Array.isArray(members) && [own, ...members].every(isAddress);
    }
    case TRANSACTION:
      return body === 'idle' || body === 'active' || body === 'failed';
    default:
      return false;
  }
}

function isAddress(value: unknown): boolean {
  return hasText(value, 'host') && typeof (value as Record<string, unknown>).port === 'number';
}

function isRows(value: unknown): boolean {
  return Array.isArray(value) && value.every(Array.isArray);
}

function hasText(value: unknown, key: string): boolean {
  return typeof (value as Record<string, unknown> | null)?.[key] === 'string';
}
