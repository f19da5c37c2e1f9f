import type { Socket } from 'node:net';

interface DirectSocket {
  readDirectly(socket: Socket, receive: (chunk: Buffer) => void): void;
  directWriteTo(socket: Socket): (bytes: Buffer, start: number, sizeBytes: number) => number;
}

const DIRECT_SOCKET = new URL('../../../../dist/net/postgres/wire/direct-socket.js', import.meta.url);
/** It reads and writes as cheaply as gridd does, or it would be no ceiling. */
const { readDirectly, directWriteTo }: DirectSocket = await import(DIRECT_SOCKET.href);

function message(type: string, body = ''): Buffer {
  const bytes = Buffer.from(`${type}....${body}`, 'latin1');
  bytes.writeInt32BE(bytes.length - 1, 1);
  return bytes;
}

const READY = message('Z', 'I');
const GREETING = Buffer.concat([message('R', '\0\0\0\0'), message('S', 'server_version\x0015.0\0'), READY]);
const COLUMN = message('T', '\0\x01n\0\0\0\0\0\0\0\0\0\0\x17\0\x04\xff\xff\xff\xff\0\0');
const ROW = Buffer.concat([message('D', '\0\x01\0\0\0\x011'), message('C', 'SELECT 1\0')]);
const REPLY_BY_TYPE: Readonly<Record<string, Buffer>> = {
  Q: Buffer.concat([COLUMN, ROW, READY]),
  P: message('1'),
  B: message('2'),
  D: COLUMN,
  E: ROW,
  S: READY,
};
const REPLIES = Array.from({ length: 256 }, (_, type) => REPLY_BY_TYPE[String.fromCharCode(type)]);

/** Answers every statement with the number 1, without looking at it. The client must not ask for encryption. */
export function replyToPostgres(socket: Socket): void {
  const writeDirectly = directWriteTo(socket);
  let rest: Buffer = Buffer.alloc(0);
  socket.once('data', () => {
    socket.write(GREETING);
    const receive = (chunk: Buffer): void => {
      const bytes = rest.length === 0 ? chunk : Buffer.concat([rest, chunk]);
      const replies: Buffer[] = [];
      let at = 0;
      for (; at + 5 <= bytes.length && at + 1 + bytes.readInt32BE(at + 1) <= bytes.length; ) {
        if (REPLIES[bytes[at]] !== undefined) replies.push(REPLIES[bytes[at]]);
        at += 1 + bytes.readInt32BE(at + 1);
      }
      rest = bytes.subarray(at);
      if (replies.length === 0) return;
      const reply = replies.length === 1 ? replies[0] : Buffer.concat(replies);
      const sentBytes = writeDirectly(reply, 0, reply.length);
      if (sentBytes < reply.length) socket.write(reply.subarray(sentBytes));
    };
    socket.on('data', receive);
    readDirectly(socket, receive);
  });
}
