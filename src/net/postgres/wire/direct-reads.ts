import type { Socket } from 'node:net';

interface Handle {
  useUserBuffer?(buffer: Uint8Array): void;
}

/** All sockets share it, since each read is copied out before the next. */
const landing = Buffer.allocUnsafeSlow(64 * 1024);
/** Up to this length, a loop is quicker than a call into Buffer's native code. */
const SHORT_BYTES = 96;

function copyOfLanded(sizeBytes: number): Buffer {
  const chunk = Buffer.allocUnsafe(sizeBytes);
  if (sizeBytes > SHORT_BYTES) landing.copy(chunk, 0, 0, sizeBytes);
  else for (let at = 0; at < sizeBytes; at++) chunk[at] = landing[at];
  return chunk;
}

/**
 * Has a plain socket's bytes go to `receive` instead of its `data` listeners. A stream makes an ArrayBuffer for each
 * read, which is a sixth of the cost of a key look-up. Node's `onread` option avoids that, but a server cannot give it
 * to the sockets that it accepts, so this sets what the option sets. Where Node has other fields, it changes nothing.
 */
export function readDirectly(socket: Socket, receive: (chunk: Buffer) => void): void {
  const symbols = Object.getOwnPropertySymbols(socket);
  const [buffer, callback] = ['kBuffer', 'kBufferCb'].map((name) => symbols.find((each) => each.description === name));
  const { _handle: handle } = socket as Socket & { readonly _handle?: Handle | null };
  if (buffer === undefined || callback === undefined || !handle?.useUserBuffer || socket.readableLength > 0) return;
  Object.assign(socket, { [buffer]: landing, [callback]: (sizeBytes: number) => receive(copyOfLanded(sizeBytes)) });
  handle.useUserBuffer(landing);
}
