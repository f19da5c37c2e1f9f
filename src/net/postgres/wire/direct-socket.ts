// Reads and writes that go round a plain socket's stream, which costs a fifth of the time of a key look-up. They use
// fields that Node does not document. Where it lacks them, the stream does the work.
import { writeSync } from 'node:fs';
import type { Socket } from 'node:net';

interface Handle {
  /** Negative on Windows. */
  readonly fd?: number;
  useUserBuffer?(buffer: Uint8Array): void;
}

/** All sockets share it, since each read is copied out before the next. */
const landing = Buffer.allocUnsafeSlow(64 * 1024);
/** Up to this length, a loop is quicker than a call into Buffer's native code. */
const SHORT_BYTES = 96;

function handleOf(socket: Socket): Handle | null | undefined {
  return (socket as Socket & { readonly _handle?: Handle | null })._handle;
}

function copyOfLanded(sizeBytes: number): Buffer {
  const chunk = Buffer.allocUnsafe(sizeBytes);
  if (sizeBytes > SHORT_BYTES) landing.copy(chunk, 0, 0, sizeBytes);
  else for (let at = 0; at < sizeBytes; at++) chunk[at] = landing[at];
  return chunk;
}

/**
 * Has the bytes go to `receive` instead of the `data` listeners, with no ArrayBuffer for each read. It sets what Node's
 * `onread` option sets, which a server cannot give to the sockets that it accepts.
 */
export function readDirectly(socket: Socket, receive: (chunk: Buffer) => void): void {
  const symbols = Object.getOwnPropertySymbols(socket);
  const [buffer, callback] = ['kBuffer', 'kBufferCb'].map((name) => symbols.find((each) => each.description === name));
  const handle = handleOf(socket);
  if (buffer === undefined || callback === undefined || !handle?.useUserBuffer || socket.readableLength > 0) return;
  Object.assign(socket, { [buffer]: landing, [callback]: (sizeBytes: number) => receive(copyOfLanded(sizeBytes)) });
  handle.useUserBuffer(landing);
}

/** Returns how many of the bytes the system took at once. The rest are for `socket.write`, which reports any failure. */
export type DirectWrite = (bytes: Buffer, start: number, sizeBytes: number) => number;

export function directWriteTo(socket: Socket): DirectWrite {
  const descriptor = handleOf(socket)?.fd ?? -1;
  return (bytes, start, sizeBytes) => {
    // Once a socket is destroyed, its descriptor may be another file's.
    if (descriptor < 0 || socket.destroyed || socket.writableLength > 0) return 0;
    try {
      return writeSync(descriptor, bytes, start, sizeBytes);
    } catch {
      return 0;
    }
  };
}
