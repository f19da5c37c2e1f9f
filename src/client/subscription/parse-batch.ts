import { parseBytes } from '../../sql/types/strings/bytes-text.js';
import type { Row, Value } from '../api.js';
import type { ChangeEvent } from './subscription-api.js';

interface BatchJson {
  readonly shapes: readonly (readonly { readonly name: string; readonly type: string }[])[];
  readonly events: readonly (ChangeEvent & { readonly shape: number })[];
}

/** The types whose values come as text where JSON would lose them. */
const READERS = new Map<string, (text: string) => Value>([
  ['bigint', (text) => (/^-?\d+$/.test(text) ? BigInt(text) : text)],
  ['real', Number],
  ['double', Number],
  ['bytea', parseBytes],
]);

function restore(row: Row | null, columns: BatchJson['shapes'][number]): void {
  if (row === null) return;
  for (const { name, type } of columns) {
    const value = row[name];
    const read = typeof value === 'string' ? READERS.get(type) : undefined;
    if (read !== undefined) row[name] = read(value as string);
  }
}

/** The events in what SYS.TAKE_EVENT_BATCH returns, with their values in the forms that queries return. */
export function parseBatch(json: string): ChangeEvent[] {
  const { shapes, events }: BatchJson = JSON.parse(json);
  return events.map(({ shape, ...event }) => {
    for (const row of [event.primaryKey, event.oldRow, event.newRow]) restore(row, shapes[shape]);
    return event;
  });
}
