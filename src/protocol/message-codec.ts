// Unlike msgpackr's main entry point, these two load no native module.
import { Packr } from 'msgpackr/pack';
import { Unpackr } from 'msgpackr/unpack';
import { MAX_MESSAGE_VALUES } from './limits.js';
import { type MarkedString, MessageScanner } from './message-scanner.js';
import { ProtocolError } from './protocol-error.js';
import type { Reply } from './replies.js';
import { checkReply } from './reply-check.js';
import { checkRequest } from './request-check.js';
import type { Request } from './requests.js';

const SCRATCH_BYTES = 64 * 1024;
const LARGE_MESSAGE_BYTES = 4 * 1024 * 1024;

const packer = new Packr({ useRecords: false, skipValues: [undefined] });
// A request's maps have users' words as keys, which only a Map keeps safely. A reply's keys are fixed.
const requestUnpacker = new Unpackr({ useRecords: false, mapsAsObjects: false, copyBuffers: true });
const replyUnpacker = new Unpackr({ useRecords: false, mapsAsObjects: true, copyBuffers: true });

/** The bytes of one WebSocket message. */
export function encodeMessage(items: readonly Request[] | readonly Reply[]): Uint8Array {
  const bytes = packer.pack(items);
  // msgpackr never shrinks its buffer, and allocates each later one at the largest size so far.
  if (bytes.length > LARGE_MESSAGE_BYTES) {
    packer.useBuffer(globalThis.Buffer?.allocUnsafeSlow(SCRATCH_BYTES) ?? new Uint8Array(SCRATCH_BYTES));
  }
  return bytes;
}

/** Throws `ProtocolError` unless every request of the message is well formed. */
export function decodeRequests(bytes: Uint8Array): { requests: Request[]; valueCount: number } {
  const scanned = new MessageScanner(bytes, MAX_MESSAGE_VALUES);
  const items = unpackItems(requestUnpacker, bytes, scanned);
  for (const item of items) checkRequest(item);
  return { requests: items as Request[], valueCount: scanned.valueCount };
}

/** Throws `ProtocolError` unless every reply of the message is well formed. */
export function decodeReplies(bytes: Uint8Array): Reply[] {
  const items = unpackItems(replyUnpacker, bytes, new MessageScanner(bytes, bytes.length));
  for (const item of items) checkReply(item);
  return items as Reply[];
}

function unpackItems(unpacker: Unpackr, bytes: Uint8Array, scanned: MessageScanner): unknown[] {
  const items: unknown = unpacker.unpack(bytes);
  if (!Array.isArray(items)) throw new ProtocolError('a message is not an array');
  if (scanned.markedStrings.length > 0) restoreMarks(items, scanned.markedStrings);
  return items;
}

/** msgpackr takes a leading U+FEFF of a long string for a byte-order mark, and drops it. */
function restoreMarks(message: unknown[], markedStrings: readonly MarkedString[]): void {
  const keysOf = new Map<unknown, unknown[]>();
  for (const { path, text } of markedStrings) {
    let parent: unknown = message;
    for (const [depth, index] of path.entries()) {
      const isLast = depth === path.length - 1;
      if (Array.isArray(parent)) {
        if (isLast) parent[index] = text;
        else parent = parent[index];
      } else if (parent instanceof Map && index % 2 === 1) {
        const keys = keysOf.get(parent) ?? [...parent.keys()];
        keysOf.set(parent, keys);
        if (isLast) parent.set(keys[index >> 1], text);
        else parent = parent.get(keys[index >> 1]);
      } else break;
    }
  }
}
