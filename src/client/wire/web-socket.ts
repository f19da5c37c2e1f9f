import type { TlsOptions } from '../connect-options.js';

/** The part of the standard WebSocket that the driver uses. `ws` has it too. */
export interface WebSocketLike {
  binaryType: string;
  onopen: (() => void) | null;
  onmessage: ((event: { readonly data: unknown }) => void) | null;
  /** Only `ws` says what went wrong. */
  onerror: ((event: { readonly error?: Error & { readonly code?: string } }) => void) | null;
  onclose: ((event: { readonly code: number }) => void) | null;
  send(bytes: Uint8Array): void;
  close(code: number): void;
  /** Only in `ws`: closes without waiting for the peer. */
  terminate?(): void;
}

type WebSocketClass = new (url: string, subprotocol: string) => WebSocketLike;

/** `ws` on Node, and the built-in class elsewhere. */
export async function webSocketClass(tls: TlsOptions = {}): Promise<WebSocketClass> {
  if (!globalThis.process?.versions?.node) return Reflect.get(globalThis, 'WebSocket') as unknown as WebSocketClass;
  const { WebSocket } = await import('ws');
  const { ca, servername, rejectUnauthorized } = tls;
  const trust = Object.entries({ ca, servername, rejectUnauthorized }).filter(([, value]) => value !== undefined);
  class NodeWebSocket extends WebSocket {
    constructor(url: string, subprotocol: string) {
      // A reply is as large as its largest row, and the caller asked for that row.
      super(url, subprotocol, { ...Object.fromEntries(trust), perMessageDeflate: false, maxPayload: 0 });
    }
  }
  return NodeWebSocket as unknown as WebSocketClass;
}
