import { once } from 'node:events';
import { type IncomingMessage, request } from 'node:http';
import type { Readable } from 'node:stream';

const SILENCE_TIMEOUT_MS = 30_000;
const MAX_REPLY_BYTES = 256 * 1024 * 1024;

export interface Upload {
  readonly content: Readable;
  readonly sizeBytes: number;
}

export interface Reply {
  readonly status: number;
  /** Where a redirect leads. */
  readonly location: URL | undefined;
  readonly body: Buffer;
}

/** One HTTP exchange. It follows no redirect, since CREATE must send its data only with the second request. */
export async function exchange(method: string, url: URL, upload?: Upload): Promise<Reply> {
  const headers = upload && { 'Content-Type': 'application/octet-stream', 'Content-Length': upload.sizeBytes };
  const outgoing = request(url, { method, headers, timeout: SILENCE_TIMEOUT_MS });
  outgoing.on('timeout', () => outgoing.destroy(new Error(`${url.host} was silent for ${SILENCE_TIMEOUT_MS} ms`)));
  // A failure after the reply has begun ends the reading below as well.
  outgoing.on('error', () => {});
  if (upload === undefined) outgoing.end();
  else upload.content.on('error', (error) => outgoing.destroy(error)).pipe(outgoing);
  const [incoming] = (await once(outgoing, 'response')) as [IncomingMessage];
  const parts: Buffer[] = [];
  let sizeBytes = 0;
  for await (const part of incoming) {
    sizeBytes += part.length;
    if (sizeBytes > MAX_REPLY_BYTES) throw new Error(`${url.host} sent more than ${MAX_REPLY_BYTES} bytes`);
    parts.push(part);
  }
  const {
    statusCode: status = 0,
    headers: { location },
  } = incoming;
  const isRedirect = status >= 300 && status < 400 && location !== undefined;
  return { status, location: isRedirect ? new URL(location, url) : undefined, body: Buffer.concat(parts) };
}

/** Throws unless the reply has this status, with the message of its RemoteException if it has one. */
export function expectStatus(operation: string, reply: Reply, status: number): Buffer {
  if (reply.status === status) return reply.body;
  let reason = '';
  try {
    const { exception, message } = JSON.parse(reply.body.toString()).RemoteException;
    reason = `: ${exception}: ${message}`;
  } catch {
    // A proxy, or a port that is not WebHDFS, answers in its own way.
  }
  throw new Error(`WebHDFS answered ${operation} with status ${reply.status}${reason}`);
}
