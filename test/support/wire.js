// A client written from docs/protocol.md alone: it imports nothing of the product.
import { once } from 'node:events';
import { Packr } from 'msgpackr';
import WebSocket from 'ws';

export const [HELLO, DEFINE, DESCRIBE, EXECUTE, FETCH, CLOSE_CURSOR, BATCH, CANCEL] = [1, 2, 3, 4, 5, 6, 7, 8];
export const [RESET, DESCRIBE_TABLE] = [9, 10];
export const [OK, COLUMNS, ROWS, DONE, ERROR, NOTICE, TRANSACTION, FAILURE, SETTINGS] = [1, 2, 3, 4, 5, 6, 7, 8, 9];

const packr = new Packr({ useRecords: false });

export const pack = (value) => packr.pack(value);

/** Opens a WebSocket, and says HELLO with id 1 unless `hello` is false. */
export async function openWire(t, port, { hello = true } = {}) {
  const socket = new WebSocket(`ws://127.0.0.1:${port}/`, 'gridd.v1');
  t.after(() => socket.terminate());
  const replies = [];
  let wake = () => {};
  const wire = {
    socket,
    messageCount: 0,
    closed: new Promise((resolve) => socket.on('close', resolve)),
    send: (...requests) => socket.send(pack(requests)),
    /** The replies up to the final one for `id`. */
    async until(id) {
      for (;;) {
        const end = replies.findIndex(([type, replyId]) => replyId === id && [OK, DONE, ERROR].includes(type));
        if (end >= 0) return replies.splice(0, end + 1);
        if (socket.readyState === WebSocket.CLOSED) throw new Error(`closed after ${JSON.stringify(replies)}`);
        await new Promise((resolve) => {
          wake = resolve;
        });
      }
    },
    /** Sends requests, and gives the replies up to the final one for the last. */
    ask(...requests) {
      wire.send(...requests);
      return wire.until(requests.at(-1)[1]);
    },
  };
  socket.on('message', (bytes) => {
    wire.messageCount++;
    for (const reply of packr.unpack(bytes)) replies.push(reply);
    wake();
  });
  socket.on('close', () => wake());
  await once(socket, 'open');
  // A server that closes while this is still writing resets the socket; `closed` tells of that.
  socket.on('error', () => {});
  if (hello) await wire.ask([HELLO, 1, { version: 1 }]);
  return wire;
}
