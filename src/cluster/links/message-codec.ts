import { addExtension, Packr, Unpackr } from 'msgpackr';
import { SqlError } from '../../sql/sql-error.js';
import { Decimal, type Int64, Interval } from '../../sql/types/value.js';

const SCRATCH_BYTES = 64 * 1024;
const LARGE_MESSAGE_BYTES = 4 * 1024 * 1024;
/** msgpackr needs much stack for each level that it packs, so a deep tree is packed in parts. */
const PART_DEPTH = 500;
const BYTE_ORDER_MARK = 0xfeff;

type EscapedForm =
  | readonly [kind: 'negativeZero']
  | readonly [kind: 'part', encoded: Uint8Array]
  | readonly [kind: 'text', padded: string]
  | readonly [kind: 'object' | 'map', entries: [string, unknown][]]
  | readonly [kind: 'set', items: unknown[]];

/** Stands for a value that msgpackr would change on the way. */
class Escaped {
  constructor(readonly form: EscapedForm) {}
}

// These numbers are stored on disk.
addExtension({
  Class: Decimal,
  type: 1,
  write: ({ unscaled, scale }: Decimal) => [unscaled, scale],
  read: ([unscaled, scale]: [Int64, number]) => new Decimal(unscaled, scale),
});
addExtension({
  Class: Interval,
  type: 2,
  write: ({ months, days, micros }: Interval) => [months, days, micros],
  read: ([months, days, micros]: [number, number, Int64]) => new Interval(months, days, micros),
});
addExtension({ Class: Escaped, type: 3, write: ({ form }: Escaped) => form, read: restore });

const packer = new Packr({ useRecords: false, variableMapSize: true, useBigIntExtension: true, useToJSON: false });
const unpacker = new Unpackr({ useRecords: false, mapsAsObjects: true, int64AsType: 'bigint', copyBuffers: true });

/**
 * Encodes plain data, `undefined`, `Map`, `Set` and every SQL value, so that each decodes to exactly what it was.
 * Any other object is a `TypeError`. The result stays valid, but may share a larger buffer, which it keeps alive.
 */
export function encodeMessage(value: unknown): Buffer {
  try {
    const bytes = packer.pack(protect(value, 0));
    // msgpackr never shrinks its buffer, and allocates each later one at the largest size so far.
    if (bytes.length > LARGE_MESSAGE_BYTES) packer.useBuffer(Buffer.allocUnsafeSlow(SCRATCH_BYTES));
    return bytes;
  } catch (error) {
    if (!(error instanceof RangeError && error.message.includes('call stack'))) throw error;
    throw new SqlError('54001', 'the statement is nested too deeply to be sent to another member');
  }
}

/** The result shares no memory with `bytes`, which must come from a proven member or from this server's own disk. */
export function decodeMessage(bytes: Uint8Array): unknown {
  return unpacker.unpack(bytes);
}

/** Gives the value itself unless something in it needs escaping, which is rare; then it copies the path to that. */
function protect(value: unknown, depth: number): unknown {
  if (typeof value === 'number') return Object.is(value, -0) ? new Escaped(['negativeZero']) : value;
  if (typeof value === 'string') {
    return value.charCodeAt(0) === BYTE_ORDER_MARK ? new Escaped(['text', ` ${value}`]) : value;
  }
  if (typeof value === 'function') throw new TypeError('a message cannot hold a function');
  if (typeof value !== 'object' || value === null) return value;
  if (depth >= PART_DEPTH) return new Escaped(['part', encodeMessage(value)]);
  if (Array.isArray(value)) {
    let copy = value;
    for (let index = 0; index < value.length; index++) {
      const item = protect(value[index], depth + 1);
      if (Object.is(item, value[index])) continue;
      if (copy === value) copy = value.slice();
      copy[index] = item;
    }
    return copy;
  }
  const prototype = Object.getPrototypeOf(value);
  if (prototype !== Object.prototype && prototype !== null) return protectInstance(value, depth);
  const fields = value as Record<string, unknown>;
  let copy = fields;
  for (const key in fields) {
    if (key === '__proto__' || key === 'hasOwnProperty' || key.charCodeAt(0) === BYTE_ORDER_MARK) {
      return new Escaped(['object', protect(Object.entries(fields), depth + 1) as [string, unknown][]]);
    }
    const item = protect(fields[key], depth + 1);
    if (Object.is(item, fields[key])) continue;
    if (copy === fields) copy = { ...fields };
    copy[key] = item;
  }
  return copy;
}

function protectInstance(value: object, depth: number): unknown {
  if (value instanceof Uint8Array || value instanceof Decimal || value instanceof Interval) return value;
  if (value instanceof Map) return new Escaped(['map', protect([...value], depth + 1) as [string, unknown][]]);
  if (value instanceof Set) return new Escaped(['set', protect([...value], depth + 1) as unknown[]]);
  throw new TypeError(`a message cannot hold a ${value.constructor.name}`);
}

function restore(form: EscapedForm): unknown {
  switch (form[0]) {
    case 'negativeZero':
      return -0;
    case 'part':
      return decodeMessage(form[1]);
    case 'text':
      return form[1].slice(1);
    case 'object':
      return Object.fromEntries(form[1]);
    case 'map':
      return new Map(form[1]);
    case 'set':
      return new Set(form[1]);
  }
}
