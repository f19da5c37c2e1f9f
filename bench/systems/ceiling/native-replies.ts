import { Packr } from 'msgpackr';
import type { WebSocket } from 'ws';
import { VALUE_PREFIX } from '../key-store.js';

/** Message types, from docs/protocol.md. */
const [HELLO, EXECUTE] = [1, 4];
const [OK, COLUMNS, DONE] = [1, 2, 4];

const codec = new Packr({ useRecords: false });

/** Answers a statement with one parameter as a read of that key's first value, and any other as a write. */
export function replyToNative(socket: WebSocket): void {
  let isDescribed = false;
  socket.on('message', (bytes: Buffer) => {
    const replies: unknown[][] = [];
    for (const request of codec.unpack(bytes) as unknown[][]) {
      const id = request[1];
      if (request[0] === HELLO) {
        replies.push([OK, id, { version: 1, features: [], serverVersion: '', connectionId: 1 }]);
      } else if (request[0] === EXECUTE) {
        const values = request[3] as unknown[];
        const isRead = values.length === 1;
        if (isRead && !isDescribed) replies.push([COLUMNS, id, [{ name: 'v', type: 'text' }]]);
        isDescribed ||= isRead;
        replies.push(
          isRead ? [DONE, id, 'SELECT', 0, [[VALUE_PREFIX + values[0]]], false] : [DONE, id, 'INSERT', 1, null, false],
        );
      }
    }
    if (replies.length > 0) socket.send(codec.pack(replies));
  });
}
