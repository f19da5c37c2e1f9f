import { isUtf8 } from 'node:buffer';
import type { Message } from 'amqplib';
import { csvRecord } from '../../events/builtin/rabbitmq/csv-record.js';

function fieldText(value: unknown): string | null {
  if (value === null) return null;
  if (typeof value === 'object' || value === undefined) throw new Error('the event lacks a plain value for a column');
  return String(value);
}

function jsonRecord(body: string): string {
  const { columns, newRow } = JSON.parse(body) ?? {};
  if (!Array.isArray(columns) || typeof newRow !== 'object' || newRow === null) {
    throw new Error('the body is not an event with columns and a newRow');
  }
  return csvRecord(columns.map((name) => fieldText(Object.hasOwn(newRow, name) ? newRow[name] : undefined)));
}

/** A stray quote or line end would run into the other messages of the same COPY. */
function checkedRecord(body: string): string {
  const record = body.replace(/\r?\n$/, '');
  const pieces = record.split('"');
  const breaksLine = pieces.some((piece, index) => index % 2 === 0 && /[\r\n]/.test(piece));
  if (pieces.length % 2 === 0 || breaksLine) throw new Error('the body is not exactly one CSV record');
  return record === '\\.' ? csvRecord([record]) : record;
}

/** A message's row as one CSV record without a line end. Throws if it has none. */
export function messageRecord({ content, properties }: Message): string {
  if (!isUtf8(content)) throw new Error('the body is not UTF-8');
  const body = content.toString();
  const record = /^application\/json\b/.test(properties.contentType ?? '') ? jsonRecord(body) : checkedRecord(body);
  if (record.includes('\0')) throw new Error('the row has a zero character, which PostgreSQL cannot store');
  return record;
}
